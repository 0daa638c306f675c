import type { AuditLog } from '@servicecut/audit-log';
import type { Replica } from '@servicecut/crdt-invalidation';
import type { PolicyFactory } from '@servicecut/policies';

/**
 * Why an entry went. A descendant goes for the same reason as the entry that took it along.
 *
 * - `evict`: to make room.
 * - `delete`, `clear`: you asked.
 * - `replace`: a new value was set.
 * - `expire`: its time to live ran out.
 * - `remote`: another replica invalidated it, or this one could no longer vouch for it.
 * - `reject`: it was never kept, being too large or finding nothing that could be evicted.
 */
export type RemovalReason = 'evict' | 'delete' | 'clear' | 'replace' | 'expire' | 'remote' | 'reject';

/** One entry's removal. */
export interface Removal<Value> {
  readonly key: string;
  readonly value: Value;
  readonly reason: RemovalReason;
  /** The key whose removal this is part of: `key` itself, or an ancestor. */
  readonly cause: string;
}

/** Bounds on the work of a cascade. Readers see all of it at once, whatever these are. */
export interface CascadeOptions {
  /** `synchronous` by default. `staged` hides the entries at once, and reports and releases them later, in slices. */
  readonly mode?: 'synchronous' | 'staged';
  /** Entries in one audit record, and in one slice. Defaults to 10,000. */
  readonly maxEntries?: number;
  /** Generations in one audit record, and in one slice. Unbounded by default. */
  readonly maxDepth?: number;
  /** Milliseconds in one slice. Defaults to 5. */
  readonly maxMs?: number;
  /** Entries released a second. Unbounded by default. */
  readonly maxPerSecond?: number;
}

/** A cache needs a bound: on its entries, on their total size, or both. */
export type Bounds<Value> =
  | { readonly max: number; readonly maxSize?: undefined; readonly sizeOf?: undefined }
  | { readonly max?: number; readonly maxSize: number; readonly sizeOf?: (value: Value, key: string) => number };

/** When `fetch` may give a value that is past its time to live. One that was invalidated is never given. */
export interface Staleness {
  /** For this many milliseconds past its time, it is given at once, while the loader runs in the background. */
  readonly staleWhileRevalidate?: number;
  /** For this many milliseconds past its time, it is given if the loader fails or times out. */
  readonly staleIfError?: number;
}

/** The options of a cache other than its bounds. */
export interface Behaviour<Value> extends Staleness {
  /** Milliseconds that a fetch waits, unless it has its own. Unbounded by default. */
  readonly timeout?: number;
  /** Milliseconds that an entry lives, unless it is set with its own. No entry outlives an ancestor. */
  readonly ttl?: number;
  /** A name such as `lru` or `s3-fifo`, or your own. By default it is SIEVE, sparing parents. */
  readonly policy?: string | PolicyFactory;
  /** Never evicts an entry while something derives from it. Defaults to true unless `policy` is given. */
  readonly spareParents?: boolean;
  /** Called after the cache is consistent again, so it may use the cache. */
  readonly onRemove?: (removal: Removal<Value>) => void;
  /** Hears the failures that no caller does: of `onRemove`, the log, the store, or a loader behind a stale value. Defaults to `console.error`. */
  readonly onError?: (error: unknown) => void;
  readonly cascade?: CascadeOptions;
  /** Records each removal before it happens. */
  readonly audit?: AuditLog;
  /** Spreads deletes and replacements to other caches, and takes theirs. */
  readonly replica?: Replica;
  /** Spreads evictions for capacity too. */
  readonly spreadEvictions?: boolean;
  /** The time in milliseconds. Defaults to `Date.now`. */
  readonly now?: () => number;
}

/** Options of {@link LineageCache}. */
export type LineageOptions<Value> = Bounds<Value> & Behaviour<Value>;

/** Options of one entry. */
export interface EntryOptions extends Staleness {
  /** What it was made from. They need not be cached. */
  readonly parents?: readonly string[];
  readonly ttl?: number;
  /** A whole number, for a cache with `maxSize`, in place of `sizeOf`. */
  readonly size?: number;
}

/** Options of a fetch. */
export interface FetchOptions extends EntryOptions {
  /** Makes every key that the loader fetches, gets or peeks at in this cache a parent. It needs Node's AsyncLocalStorage. */
  readonly discoverParents?: boolean;
  /** Milliseconds until this call rejects, with the code `timeout`. */
  readonly timeout?: number;
  /** Rejects this call with the signal's reason. */
  readonly signal?: AbortSignal;
}

/** Options of a memoized function. */
export interface MemoizeOptions<Args extends unknown[]> extends Omit<FetchOptions, 'parents' | 'discoverParents'> {
  /** The key of one call. */
  readonly key: (...args: Args) => string;
  /** Sources that the function does not read through this cache. */
  readonly parents?: readonly string[] | ((...args: Args) => readonly string[]);
}

/** What a loader is given besides its key. */
export interface LoadContext<Value = unknown> {
  /** Adds parents that are only known from the data. One that was invalidated earlier in this load counts too. */
  dependsOn(parents: readonly string[]): void;
  /** The cache's `fetch`, which also makes the key a parent. */
  fetch(key: string, loader: Loader<Value>, options?: FetchOptions): Promise<Value>;
  /** Aborts once every caller has timed out or aborted. */
  readonly signal: AbortSignal;
}

/** Makes a value. If it gives undefined, nothing is stored. */
export type Loader<Value> = (key: string, context: LoadContext<Value>) => Value | Promise<Value>;

/** Counts since the cache was made. */
export interface CacheStats {
  hits: number;
  /** Values given past their time to live. Each is also a hit, or a miss if the loader was waited for. */
  staleHits: number;
  misses: number;
  loads: number;
  /** Fetches that joined a load already under way. */
  sharedLoads: number;
  /** Loads that were not stored, because their key or an ancestor was invalidated meanwhile. */
  discardedLoads: number;
  removals: Record<RemovalReason, number>;
}
