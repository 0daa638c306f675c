import { badArgument, quote, ServicecutError } from '@servicecut/errors';
import { checkCallback, checkObject, checkShape } from '@servicecut/errors/internal';
import type { EntryOptions, FetchOptions, LineageOptions, Staleness } from './options.js';

export function checkPositive(place: string, value: number | undefined): void {
  if (value !== undefined && !(typeof value === 'number' && value > 0))
    throw badArgument(place, 'a number above 0', value);
}

export function checkKey(key: string): void {
  if (typeof key !== 'string') throw badArgument('key', 'text', key);
}

export function checkParents(parents: readonly string[]): void {
  if (!Array.isArray(parents)) throw badArgument('parents', 'a list of keys', parents);
  for (let at = 0; at < parents.length; at++) checkKey(parents[at]);
}

/** A list of parents or a time to live in place of the options would otherwise be ignored, and the entry go stale. */
export function checkEntryOptions(options: EntryOptions): void {
  checkObject('options', options);
  checkPositive('ttl', options.ttl);
  if (typeof (options.size ?? 1) !== 'number') checkShape('size', options.size, 'numeric');
  checkStaleness(options);
}

export function checkFetchOptions(options: FetchOptions): void {
  checkEntryOptions(options);
  checkPositive('timeout', options.timeout);
  if (typeof (options.discoverParents ?? false) !== 'boolean')
    checkShape('discoverParents', options.discoverParents, 'flag');
  if (options.parents !== undefined) checkParents(options.parents);
  if (options.signal !== undefined && typeof options.signal?.throwIfAborted !== 'function')
    throw badArgument('signal', 'an AbortSignal', options.signal);
}

function checkStaleness({ staleWhileRevalidate, staleIfError }: Staleness): void {
  if (staleWhileRevalidate !== 0) checkPositive('staleWhileRevalidate', staleWhileRevalidate);
  if (staleIfError !== 0) checkPositive('staleIfError', staleIfError);
}

export function cycle(key: string, parent: string): ServicecutError {
  const problem = `${quote(key)} cannot derive from ${quote(parent)}, which would make a cycle from the key to itself`;
  return new ServicecutError('bad-argument', problem);
}

export function checkLoader(loader: unknown): void {
  if (typeof loader !== 'function') throw badArgument('loader', 'a function', loader);
}

export function checkAudit(audit: LineageOptions<unknown>['audit']): void {
  if (audit !== undefined && typeof audit?.append !== 'function') throw badArgument('audit', 'an audit log', audit);
}

export function checkOptions<Value>(options: LineageOptions<Value>): void {
  const { max, maxSize, sizeOf, ttl, timeout, cascade = {}, onRemove, onError, now, audit, replica } = options ?? {};
  checkPositive('max', max);
  checkPositive('maxSize', maxSize);
  if (!Number.isFinite(max) && !Number.isFinite(maxSize))
    throw badArgument('options', 'max or maxSize', max ?? maxSize);
  if (sizeOf && maxSize === undefined) throw badArgument('maxSize', 'a number beside sizeOf', maxSize);
  for (const [place, callback] of Object.entries({ sizeOf, onRemove, onError, now })) checkCallback(place, callback);
  checkShape('options', options, { 'spareParents?': 'flag', 'spreadEvictions?': 'flag' });
  checkAudit(audit);
  if (replica !== undefined && (typeof replica?.subscribe !== 'function' || typeof replica.invalidate !== 'function')) {
    // Not quoted: it may be a URL, with its password.
    throw new ServicecutError('bad-argument', 'expected a replica', {
      place: 'replica',
      fix: 'Pass the result of createReplica()',
    });
  }
  checkObject('cascade', cascade);
  const { mode = 'synchronous', ...bounds } = cascade;
  if (mode !== 'synchronous' && mode !== 'staged') throw badArgument('cascade.mode', '"synchronous" or "staged"', mode);
  for (const [place, value] of Object.entries({ ttl, timeout, ...bounds })) checkPositive(place, value);
  checkStaleness(options);
  if (max !== undefined && Math.floor(max) !== max) throw badArgument('max', 'a whole number', max);
}
