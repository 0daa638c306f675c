// The questions of someone who is buying memory: what is the most to gain, what does a hit rate cost, what does a tier add?
import { badArgument } from '@servicecut/errors';
import { checkList, checkObject, checkShape } from '@servicecut/errors/internal';
import { checkSimulations, type Simulation } from '../replay.js';
import { type PrefixHits, type PrefixOptions, PrefixReplay, type PrefixResult, Tally } from './replay.js';
import type { PrefixTrace } from './request.js';

/** Caches in front of one another, such as GPU, CPU and disk. */
export interface PrefixTiers extends Pick<Simulation, 'policy' | 'seed'> {
  /** In blocks, the fastest first. */
  readonly capacities: readonly number[];
  /** Whether every tier stores every block. By default a block is in one tier, and moves down when it is evicted. */
  readonly writeThrough?: boolean;
}

/** A trace in memory, to be asked several questions. */
export interface PrefixSizer {
  /** What a cache that never evicts would save, and how many blocks it would end with. */
  readonly ceiling: PrefixHits & { readonly capacity: number };
  simulate(simulations: readonly Omit<Simulation, 'unit'>[]): Promise<PrefixResult[]>;
  /**
   * A capacity that reaches a hit rate from 0 to 1, while one block less does not; undefined if it is over the ceiling.
   * The rate is of tokens if `blockTokens` was given. For `lru-tail-first` no smaller capacity reaches it.
   */
  reach(hitRate: number, policy: Pick<Simulation, 'policy' | 'seed'>): Promise<PrefixResult | undefined>;
  /** The hits of each tier. */
  tiers(tiers: PrefixTiers): Promise<PrefixHits[]>;
}

const rateOf = ({ hits, blockRequests, hitTokens, promptTokens }: PrefixHits): number =>
  (hitTokens ?? hits) / ((promptTokens ?? blockRequests) || 1);

async function ceilingOf(replay: PrefixReplay, options: PrefixOptions): Promise<PrefixSizer['ceiling']> {
  const tally = new Tally(options);
  const isSeen = new Uint8Array(replay.tree.size);
  let capacity = 0;
  await replay.each((request, chain) => {
    let hits = chain.length;
    for (; hits > 0 && isSeen[chain[hits - 1]] === 0; hits--) isSeen[chain[hits - 1]] = 1;
    capacity += chain.length - hits;
    tally.add(request, hits);
  });
  return { capacity, ...tally.total };
}

async function reach(
  replay: PrefixReplay,
  hitRate: number,
  { policy, seed }: Pick<Simulation, 'policy' | 'seed'>,
  { capacity: most }: PrefixSizer['ceiling'],
  { onProgress }: PrefixOptions,
): Promise<PrefixResult> {
  const at = async (capacity: number): Promise<PrefixResult> => (await replay.run([{ policy, capacity, seed }]))[0];
  let [tooFew, enough] = [0, await at(Math.max(1, most))];
  for (let step = 1; enough.capacity - tooFew > 1; step++) {
    const tried = await at(Math.floor((tooFew + enough.capacity) / 2));
    if (rateOf(tried) >= hitRate) enough = tried;
    else tooFew = tried.capacity;
    onProgress?.(Math.min(1, step / Math.ceil(Math.log2(most))));
  }
  return enough;
}

/**
 * Tiers that pass blocks down act as one cache of their joint size, whose best blocks are in the fastest. So the first k
 * together get the hits of a cache of their size, as far as the whole still has those blocks.
 */
async function tiersOf(replay: PrefixReplay, tiers: PrefixTiers, options: PrefixOptions): Promise<PrefixHits[]> {
  checkShape('tiers', tiers, { 'writeThrough?': 'flag' });
  const { policy, seed, capacities, writeThrough } = tiers;
  let joint = 0;
  const caches = capacities.map((capacity) => {
    joint += capacity;
    return replay.cacheFor({ policy, seed, capacity: writeThrough ? capacity : joint });
  });
  const tallies = caches.map(() => new Tally(options));
  await replay.each((request, chain) => {
    const runs = caches.map((cache) => cache.hitsOf(chain));
    let from = 0;
    for (const [tier, cache] of caches.entries()) {
      const end = writeThrough ? Math.max(from, runs[tier]) : Math.min(...runs.slice(tier));
      tallies[tier].add(request, end, from);
      from = end;
      cache.serve(chain, request);
    }
  }, options);
  return tallies.map(({ total }) => total);
}

/**
 * Reads a trace once, for questions about the size of an LLM prefix cache.
 *
 * @example
 * ```js
 * import { sizePrefixCache } from '@servicecut/simulator';
 *
 * const sizer = await sizePrefixCache([Int32Array.of(0, 1), Int32Array.of(0, 1)], { serving: true });
 * const result = await sizer.reach(0.5, { policy: 'lru-tail-first' });
 * console.log(result.capacity); // => 2
 * ```
 */
export async function sizePrefixCache(trace: PrefixTrace, options: PrefixOptions = {}): Promise<PrefixSizer> {
  const replay = new PrefixReplay(trace, options);
  await replay.hold();
  const ceiling = await ceilingOf(replay, options);
  return {
    ceiling,
    async simulate(simulations) {
      checkSimulations(simulations);
      return replay.run(simulations, options);
    },
    async reach(hitRate, policy) {
      if (!(typeof hitRate === 'number' && hitRate > 0 && hitRate <= 1))
        throw badArgument('hitRate', 'a number above 0, and at most 1', hitRate);
      checkObject('policy', policy);
      checkSimulations([{ ...policy, capacity: 1 }]);
      // An unknown policy is an error even where the rate is out of reach.
      replay.cacheFor({ ...policy, capacity: 1 });
      return rateOf(ceiling) < hitRate ? undefined : reach(replay, hitRate, policy, ceiling, options);
    },
    async tiers(tiers) {
      checkObject('tiers', tiers);
      checkList('capacities', tiers.capacities);
      checkSimulations(tiers.capacities.map((capacity) => ({ policy: tiers.policy, seed: tiers.seed, capacity })));
      return tiersOf(replay, tiers, options);
    },
  };
}
