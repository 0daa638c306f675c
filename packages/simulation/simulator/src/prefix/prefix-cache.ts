import type { PrefixRequest } from './request.js';

/** A cache of blocks that are requested in chains. */
export interface PrefixCache {
  /** The chain's leading run of resident blocks. */
  hitsOf(chain: Int32Array): number;
  /** Admits every block of the chain, and evicts down to the capacity. */
  serve(chain: Int32Array, request: PrefixRequest): void;
  /** Only a cache that can strand a block behind an evicted one has this. */
  has?(block: number): boolean;
}

export interface CacheSettings {
  readonly capacity: number;
  /** Whether the request in hand is safe from eviction. Of one longer than the cache, the head stays. */
  readonly serving: boolean;
  readonly seed?: number;
}

export function leadingRun(cache: { has(block: number): boolean }, chain: Int32Array): number {
  let hits = 0;
  while (hits < chain.length && cache.has(chain[hits])) hits++;
  return hits;
}
