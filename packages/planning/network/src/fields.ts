import { quote, ServicecutError } from '@servicecut/errors';
import { suggest } from './suggest.js';

// Readers of one field each. Their errors are placed by field alone, and the caller adds the entry:
// building a place for every entry would cost more than reading it.

export type Entry = Record<string, unknown>;

export function fail(place: string | undefined, problem: string, fix: string): never {
  throw new ServicecutError('bad-input', problem, { place, fix });
}

export function readEntry(value: unknown, fields: readonly string[]): Entry {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) {
    fail(
      undefined,
      `expected an object, found ${quote(value)}`,
      `Write an object with the fields ${fields.join(', ')}`,
    );
  }
  for (const field in value) {
    if (!fields.includes(field)) {
      fail(undefined, `unknown field ${quote(field)}`, suggest(field, fields, `The fields are ${fields.join(', ')}`));
    }
  }
  return value as Entry;
}

export function readList(value: unknown, field: string): unknown[] {
  if (Array.isArray(value)) return value;
  return fail(field, `expected a list, found ${quote(value)}`, `Write "${field}": [...]`);
}

export function readId(value: unknown, field: string | undefined): string {
  if (typeof value === 'string' && value !== '') return value;
  // A long number has lost digits by now, and is not repeated as advice.
  const asText = Number.isSafeInteger(value) ? `write "${value}"` : 'put it in double quotes';
  const fix = typeof value === 'number' ? `Ids are text: ${asText}` : 'Give it a name in double quotes';
  return fail(field, `expected an id, found ${quote(value)}`, fix);
}

export function readAmount(value: unknown, field: string): number {
  if (value === undefined) return 1;
  // Adding 0 turns -0 into 0, which keeps the canonical form single.
  if (typeof value === 'number' && value >= 0 && value < Number.POSITIVE_INFINITY) return value + 0;
  return fail(
    field,
    `expected a number that is not negative, found ${quote(value)}`,
    'Write 0 or more, without quotes',
  );
}

export function readFlag(value: unknown, field: string, fallback: 0 | 1): 0 | 1 {
  if (value === undefined) return fallback;
  if (typeof value === 'boolean') return value ? 1 : 0;
  return fail(field, `expected true or false, found ${quote(value)}`, 'Write true or false, without quotes');
}

export function readNeed(value: unknown): number {
  if (value === undefined) return 1;
  if (typeof value === 'number' && value >= 1 && value === (value | 0)) return value;
  return fail('need', `expected a whole number of servers, found ${quote(value)}`, 'Write 1 or more');
}

/** Reads every entry of a list, and places any error at the entry that caused it. */
export function readEach(list: unknown[], name: string, read: (value: unknown, index: number) => void): void {
  let index = 0;
  try {
    for (; index < list.length; index++) read(list[index], index);
  } catch (error) {
    throw error instanceof ServicecutError ? error.within(placeOfEntry(name, index, list[index])) : error;
  }
}

export function placeOfEntry(name: string, index: number, entry: unknown): string {
  const id = (entry as Entry | null)?.id;
  return `${name}[${index}]${typeof id === 'string' ? ` (${quote(id)})` : ''}`;
}
