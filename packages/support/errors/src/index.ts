/**
 * Stable names for what went wrong. Later releases may add codes, and never change these.
 *
 * - `bad-argument`: a call or a flag was given something it cannot take, or an object was used after `close`.
 * - `bad-input`: a file or value is malformed, ambiguous or inconsistent.
 * - `limit`: the input is past a stated limit of size, nesting or exactness.
 * - `rejected`: evidence was read, and breaks one of its checker's rules.
 * - `io`: a file could not be read or written.
 * - `unavailable`: a device, service or optional dependency is missing or was lost, or another writer holds a file.
 * - `timeout`: a call was given a time to wait, and that is over.
 * - `cannot-tell`: the answer would be "safe", but rests on a fact that the input lacks. The fix says how to get it.
 */
export type ErrorCode =
  'bad-argument' | 'bad-input' | 'limit' | 'rejected' | 'io' | 'unavailable' | 'timeout' | 'cannot-tell';

/** What an error says besides its problem. */
export interface ErrorDetails {
  /** Where: a file, a line, a field or a flag. */
  readonly place?: string;
  /** What to do about it. */
  readonly fix?: string;
  /** For `rejected`, the name of the rule that is broken. */
  readonly rule?: string;
  readonly cause?: unknown;
}

/**
 * An error that is the input's or the environment's doing. Its message reads `place: problem. fix.`
 *
 * @example
 * ```js
 * import { ServicecutError } from '@servicecut/errors';
 *
 * const error = new ServicecutError('bad-input', 'it is empty', { place: 'racks.csv', fix: 'Export it again' });
 * console.log(error.code, error.message); // => bad-input racks.csv: it is empty. Export it again.
 * ```
 */
export class ServicecutError extends Error {
  override readonly name = 'ServicecutError';
  readonly code: ErrorCode;
  readonly problem: string;
  readonly place: string | undefined;
  readonly fix: string | undefined;
  readonly rule: string | undefined;

  constructor(code: ErrorCode, problem: string, details: ErrorDetails = {}) {
    if (typeof details !== 'object' || !details || Array.isArray(details))
      throw badArgument('details', 'an object', details);
    const { place, fix, rule, cause } = details;
    checkText({ code, problem, place: place ?? '', fix: fix || '', rule: rule ?? '' });
    const advice = fix ? ` ${fix}${`${fix}`.endsWith('?') ? '' : '.'}` : '';
    super(`${place ? `${place}: ` : ''}${problem}.${advice}`, cause === undefined ? undefined : { cause });
    this.code = code;
    this.problem = problem;
    this.place = place;
    this.fix = fix;
    this.rule = rule;
  }

  /** The same error, placed inside something larger, such as the file that was being read. */
  within(outer: string): ServicecutError {
    checkText({ outer });
    const place = this.place ? `${outer}, ${this.place}` : outer;
    return new ServicecutError(this.code, this.problem, { place, fix: this.fix, rule: this.rule, cause: this.cause });
  }
}

/**
 * The `bad-argument` error that reads `place: expected this, found that.`
 *
 * @example
 * ```js
 * import { badArgument } from '@servicecut/errors';
 *
 * console.log(badArgument('size', 'a number', 'big').message); // => size: expected a number, found "big".
 * ```
 */
export function badArgument(place: string, expected: string, found: unknown, fix?: string): ServicecutError {
  checkText({ expected });
  return new ServicecutError('bad-argument', `expected ${expected}, found ${quote(found)}`, { place, fix });
}

/**
 * Runs `read`, and places any error of ours that it raises inside `place`.
 *
 * @example
 * ```js
 * import { within } from '@servicecut/errors';
 * import { parseQuantity } from '@servicecut/network';
 *
 * try {
 *   within('racks.csv', () => parseQuantity('big'));
 * } catch (error) {
 *   console.log(error.place); // => racks.csv
 * }
 * ```
 */
export function within<T>(place: string, read: () => T): T {
  if (typeof read !== 'function') throw badArgument('read', 'a function', read);
  try {
    return read();
  } catch (error) {
    throw error instanceof ServicecutError ? error.within(place) : error;
  }
}

/** A number, such as a line's, reads as well as text. */
function checkText(parts: Record<string, unknown>): void {
  for (const [name, part] of Object.entries(parts))
    if (typeof part !== 'string' && typeof part !== 'number') throw badArgument(name, 'text', part);
}

const LONGEST_QUOTE = 80;

/**
 * A user's value as it should appear in a message: quoted, escaped and short.
 *
 * @example
 * ```js
 * import { quote } from '@servicecut/errors';
 *
 * console.log(quote('two\nlines'), quote([1, 2])); // => "two\nlines" a list
 * ```
 */
export function quote(value: unknown): string {
  if (typeof value === 'string') {
    return JSON.stringify(value.length > LONGEST_QUOTE ? `${value.slice(0, LONGEST_QUOTE)}…` : value);
  }
  if (Array.isArray(value)) return 'a list';
  if (value === undefined) return 'nothing';
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}
