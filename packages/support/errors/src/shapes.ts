// Checks a value against a short description of its type. It is for the way into a library, not for a hot loop.
import { badArgument } from './index.js';

/** What is expected, in words, and how to tell. */
class Rule {
  constructor(
    readonly expected: string,
    readonly holds: (value: unknown) => boolean,
  ) {}
}

const isObject = (value: unknown): value is object => typeof value === 'object' && value !== null;
const isNumeric = (value: unknown): boolean =>
  typeof value === 'number' || (typeof value === 'string' && !Number.isNaN(Number(value.trim() || Number.NaN)));

const FLAGS: readonly unknown[] = [true, false, 1, 0, 'true', 'yes', '1', ''];

const RULES = {
  text: new Rule('text', (value) => typeof value === 'string'),
  number: new Rule('a number', (value) => typeof value === 'number'),
  /** For arithmetic that reads "12" as 12 anyway. */
  numeric: new Rule('a number', isNumeric),
  /** For what is only printed. */
  label: new Rule('text', (value) => typeof value === 'string' || typeof value === 'number'),
  bigint: new Rule('a bigint, such as 1n', (value) => typeof value === 'bigint'),
  /** Whatever JavaScript's idea of truth reads rightly. "false" is refused, since it would read as true. */
  flag: new Rule('true or false', (value) => FLAGS.includes(value)),
  function: new Rule('a function', (value) => typeof value === 'function'),
  object: new Rule('an object', (value) => isObject(value) && !Array.isArray(value)),
  list: new Rule('a list', Array.isArray),
  arrayLike: new Rule('a list', (value) => isObject(value) && 'length' in value),
  iterable: new Rule('a list', (value) => isObject(value) && Symbol.iterator in value),
  stream: new Rule(
    'a list or a stream',
    (value) => isObject(value) && (Symbol.iterator in value || Symbol.asyncIterator in value),
  ),
  signal: new Rule('an AbortSignal', (value) => isObject(value) && 'aborted' in value),
  path: new Rule('a path', (value) => typeof value === 'string' && !value.includes('\0')),
};

/**
 * A rule or its name; `[shape]` for an array or typed array of such; or the shapes of an object's fields. A field whose
 * name ends in `?` may be undefined or null.
 */
export type Shape = keyof typeof RULES | Rule | readonly [Shape] | { readonly [field: string]: Shape };

export function rule(expected: string, holds: (value: unknown) => boolean): Shape {
  return new Rule(expected, holds);
}

export function oneOf(...choices: readonly string[]): Shape {
  return new Rule(`one of ${choices.join(', ')}`, (value) => choices.includes(value as string));
}

interface Misfit {
  readonly path: string;
  readonly expected: string;
  readonly found: unknown;
}

/** Nothing is allocated for an item that fits, so a long list costs little. */
function misfitOf(value: unknown, shape: Shape): Misfit | undefined {
  if (typeof shape === 'string') return misfitOf(value, RULES[shape]);
  if (shape instanceof Rule)
    return shape.holds(value) ? undefined : { path: '', expected: shape.expected, found: value };
  if (Array.isArray(shape)) {
    if (!Array.isArray(value) && !ArrayBuffer.isView(value)) return misfitOf(value, 'list');
    const items = value as unknown[];
    for (let at = 0; at < items.length; at++) {
      const misfit = misfitOf(items[at], shape[0]);
      if (misfit) return { ...misfit, path: `[${at}]${misfit.path}` };
    }
    return undefined;
  }
  if (!RULES.object.holds(value)) return misfitOf(value, 'object');
  for (const [name, isOptional, fieldShape] of fieldsOf(shape as Record<string, Shape>)) {
    const field = (value as Record<string, unknown>)[name];
    const misfit = isOptional && (field === undefined || field === null) ? undefined : misfitOf(field, fieldShape);
    if (misfit) return { ...misfit, path: `.${name}${misfit.path}` };
  }
  return undefined;
}

type Field = readonly [name: string, isOptional: boolean, shape: Shape];
const knownFields = new WeakMap<object, Field[]>();

function fieldsOf(shape: Record<string, Shape>): Field[] {
  let fields = knownFields.get(shape);
  if (!fields) {
    fields = Object.entries(shape).map(([key, each]) => [key.replace('?', ''), key.endsWith('?'), each]);
    knownFields.set(shape, fields);
  }
  return fields;
}

/** Throws `bad-argument` at the first part that does not fit. An option is called by its own name. */
export function checkShape(place: string, value: unknown, shape: Shape): void {
  const misfit = misfitOf(value, shape);
  if (misfit) throw badArgument((place + misfit.path).replace(/^options\./, ''), misfit.expected, misfit.found);
}
