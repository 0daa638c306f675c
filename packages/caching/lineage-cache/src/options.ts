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

/** The options of a cache other than its bounds. */
export interface Behaviour<Value> {
  /** Milliseconds that an entry lives, unless it is set with its own. No entry outlives an ancestor. */
  readonly ttl?: number;
  /** A name such as `lru` or `s3-fifo`, or your own. By default it is SIEVE, sparing parents. */
  readonly policy?: string | PolicyFactory;
  /** Never evicts an entry while something derives from it. Defaults to true unless `policy` is given. */
  readonly spareParents?: boolean;
  /** Called after the cache is consistent again, so it may use the cache. */
  readonly onRemove?: (removal: Removal<Value>) => void;
  /** Hears what `onRemove` or the audit log throws where no caller could. Defaults to `console.error`. */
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
export interface EntryOptions {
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
}

/** What a loader is given besides its key. */
export interface LoadContext {
  /** Adds parents that are only known from the data. One that was invalidated earlier in this load counts too. */
  dependsOn(parents: readonly string[]): void;
}

/** Makes a value. If it gives undefined, nothing is stored. */
export type Loader<Value> = (key: string, context: LoadContext) => Value | Promise<Value>;

/** Counts since the cache was made. */
export interface CacheStats {
  hits: number;
  misses: number;
  loads: number;
  /** Fetches that joined a load already under way. */
  sharedLoads: number;
  /** Loads that were not stored, because their key or an ancestor was invalidated meanwhile. */
  discardedLoads: number;
  removals: Record<RemovalReason, number>;
}
