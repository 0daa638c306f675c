import { badArgument } from './index.js';

/**
 * A number with all its digits, grouped in threes.
 *
 * @example
 * ```js
 * import { grouped } from '@servicecut/report';
 *
 * console.log(grouped(1234567)); // => 1,234,567
 * ```
 */
export function grouped(value: number | bigint): string {
  if (typeof value !== 'bigint' && typeof value !== 'number' && !/^-?\d/.test(`${value}`))
    throw badArgument('value', 'a number', value);
  return String(value).replace(/^-?\d{4,}/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ','));
}

/** "1 block", "1,200 blocks" */
export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${grouped(count)} ${count === 1 ? noun : plural}`;
}

const LONGEST_ID = 400;

/** An id in quotes. It is whole unless it is absurdly long, since long ids often differ only at their ends. */
function quoteId(id: string): string {
  return JSON.stringify(id.length > LONGEST_ID ? `${id.slice(0, LONGEST_ID / 2)}…${id.slice(-LONGEST_ID / 2)}` : id);
}

/** "a", "b", "c" and 12 more */
export function someOf(ids: readonly string[], most = 5): string {
  const shown = ids.slice(0, most).map(quoteId).join(', ');
  return ids.length > most ? `${shown} and ${grouped(ids.length - most)} more` : shown;
}
