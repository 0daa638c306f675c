import { IdHeap } from '@servicecut/policies/internal';
import { type CacheSettings, leadingRun, type PrefixCache } from './prefix-cache.js';

/**
 * Evicts the block whose next request is furthest off, the deepest first. `next` gives, for each block of each chain in
 * turn, the position of that block's next request, or -1.
 */
export function beladyCache({ capacity, serving }: CacheSettings, next: Int32Array): PrefixCache {
  const heap = new IdHeap();
  let position = 0;
  const evictDownTo = (size: number): void => {
    while (heap.size > size) heap.remove(heap.top);
  };
  return {
    hitsOf: (chain) => leadingRun(heap, chain),
    serve(chain) {
      const kept = serving ? Math.min(chain.length, capacity) : chain.length;
      if (kept > 0) heap.reserve(chain[kept - 1] + 1);
      if (serving) {
        for (let depth = 0; depth < kept && heap.has(chain[depth]); depth++) heap.remove(chain[depth]);
        evictDownTo(capacity - kept);
      }
      // Positions order blocks by their next request and then by depth. Unsigned, so that -1, for never, comes last.
      for (let depth = 0; depth < kept; depth++) heap.set(chain[depth], next[position + depth] >>> 0, depth);
      position += chain.length;
      evictDownTo(capacity);
    },
  };
}
