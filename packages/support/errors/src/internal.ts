// Checks of arguments and bits of wording, for the other servicecut packages. They are not part of the public API, and may change.
import { badArgument } from './index.js';

export { checkShape, oneOf, rule, type Shape } from './shapes.js';
export { counted, grouped, someOf } from './words.js';

/** A list is refused too: in place of options, every option would read as absent. */
export function checkObject(place: string, value: unknown): void {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) throw badArgument(place, 'an object', value);
}

export function checkList(place: string, value: unknown): void {
  if (!Array.isArray(value)) throw badArgument(place, 'a list', value);
}

export function checkIterable(place: string, value: unknown): void {
  if (!(Symbol.iterator in Object(value))) throw badArgument(place, 'something iterable', value);
}

/** A callback may be left out. */
export function checkCallback(place: string, value: unknown): void {
  if (value !== undefined && typeof value !== 'function') throw badArgument(place, 'a function', value);
}
