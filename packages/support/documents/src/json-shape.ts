import { quote } from '@servicecut/errors';
import { refuse } from './failure.js';

export type JsonObject = Record<string, unknown>;

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function listAt(value: unknown, place: string): unknown[] {
  return Array.isArray(value)
    ? value
    : refuse(place, `expected a list, found ${quote(value)}`, 'Export the file again');
}

/** The objects of a list, each with its place. */
export function objectsAt(value: unknown, place: string): [JsonObject, string][] {
  return listAt(value, place).map((item, at) => [
    isObject(item)
      ? item
      : refuse(`${place}[${at}]`, `expected an object, found ${quote(item)}`, 'Export the file again'),
    `${place}[${at}]`,
  ]);
}

/** An id that another program wrote as text or as a number. */
export function idAt(value: unknown, place: string): string {
  if (typeof value === 'string' && value !== '') return value;
  if (typeof value === 'number' && Math.abs(value) <= Number.MAX_SAFE_INTEGER) return String(value);
  return refuse(place, `expected an id, found ${quote(value)}`, 'Use text, or a number below 2^53');
}
