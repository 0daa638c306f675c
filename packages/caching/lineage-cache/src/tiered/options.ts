import type { AuditLog } from '@servicecut/audit-log';
import type { Replica } from '@servicecut/crdt-invalidation';
import type { Behaviour, Bounds, CacheStats, Loader, Staleness } from '../options.js';

/** The part of Keyv that a slow tier needs. */
export interface KeyvStore {
  get(key: string): Promise<unknown>;
  set(key: string, value: unknown, ttl?: number): Promise<unknown>;
  delete(key: string): Promise<unknown>;
}

/** Options of {@link TieredCache}. The bounds and the policy are those of the fast tier. */
export type TieredOptions<Value> = Bounds<Value> &
  Pick<Behaviour<Value>, 'ttl' | 'policy' | 'now' | 'onError' | 'timeout' | keyof Staleness> & {
    /** The slow tier, such as a Keyv on Redis. */
    readonly store: KeyvStore;
    /** Milliseconds that the store may take before it counts as down. Defaults to 750. */
    readonly storeTimeout?: number;
    readonly audit?: AuditLog;
    /** Needed when several processes share the store, to reach their fast tiers. */
    readonly replica?: Replica;
  };

/** Options of one entry in a {@link TieredCache}. */
export interface TieredEntryOptions extends Staleness {
  readonly parents?: readonly string[];
  readonly ttl?: number;
}

/** Makes a value. Both caches take the same loaders. */
export type TieredLoader<Value> = Loader<Value>;

/** Counts since the cache was made. `hits` are from either tier, and `removals` from the fast one. */
export interface TieredStats extends CacheStats {
  /** Values that were read from the store. */
  promotions: number;
  /** Operations that the store failed, or took too long over. */
  storeErrors: number;
}
