import { PolicyCache, type PolicyFactory } from '@servicecut/policies';

/** A cache of blocks that are requested in chains. */
export interface PrefixCache {
  has(block: number): boolean;
  /** Admits every block of the chain, and then evicts down to the capacity. */
  serve(chain: Int32Array): void;
}

export function leadingRun(cache: PrefixCache, chain: Int32Array): number {
  let hits = 0;
  while (hits < chain.length && cache.has(chain[hits])) hits++;
  return hits;
}

/** Any ordinary policy, touching each chain from first to last, or from last to first as vLLM frees it. */
export function ordinaryCache(
  policy: string | PolicyFactory,
  capacity: number,
  seed?: number,
  tailFirst = false,
): PrefixCache {
  const cache = new PolicyCache(policy, { capacity, seed });
  return {
    has: (block) => cache.has(block),
    serve: (chain) => cache.requestTogether(tailFirst ? chain.toReversed() : chain),
  };
}
