import { quote } from './index.js';

/** A number with all its digits, grouped in threes. */
export function grouped(value: number | bigint): string {
  return String(value).replace(/^-?\d{4,}/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ','));
}

/** "1 block", "1,200 blocks" */
export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${grouped(count)} ${count === 1 ? noun : plural}`;
}

/** "a", "b", "c" and 12 more */
export function someOf(ids: readonly string[], most = 5): string {
  const shown = ids.slice(0, most).map(quote).join(', ');
  return ids.length > most ? `${shown} and ${grouped(ids.length - most)} more` : shown;
}
