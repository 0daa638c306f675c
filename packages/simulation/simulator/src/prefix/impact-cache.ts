// Evicting a block cuts off every request that passes through it, and the count of those so far is its observed
// demand. A block's worth is the time of its last request plus bonus × log2(that count): so each doubling of demand
// buys `bonus` more requests of life. The right bonus depends on the traffic and the capacity, so shadow caches try a
// ladder of them on the same requests, and the real one follows whichever has lately done best.
import { grown } from '@servicecut/policies/internal';
import { leadingRun, type PrefixCache } from './prefix-cache.js';
import { RankedCache } from './ranked-cache.js';

/** With 0 it is LRU, tail first. */
const BONUSES = [0, 16, 64, 256, 1024, 4096, 16_384];
/** Evidence fades by a factor of e while the cache takes in this many times its capacity. */
const MEMORY_IN_CAPACITIES = 100;
/** A bonus must lead LRU by this many standard errors, or a few lucky long requests would choose it. */
const STANDARD_ERRORS = 1.5;

interface Shadow {
  readonly cache: RankedCache;
  /** Faded sums of its hits less LRU's, and of the squares of those. */
  lead: number;
  squares: number;
}

export class ImpactCache implements PrefixCache {
  readonly #capacity: number;
  readonly #real: RankedCache;
  readonly #shadows: Shadow[];
  #lastRequest = new Float64Array(0);
  #timesSeen = new Float64Array(0);
  #now = 0;
  #blocksSinceRerank = 0;

  constructor(capacity: number, depthOf: (block: number) => number) {
    const cacheWith = (bonus: number): RankedCache =>
      new RankedCache(
        capacity,
        depthOf,
        (block) => this.#lastRequest[block] + bonus * Math.log2(this.#timesSeen[block]),
      );
    this.#capacity = capacity;
    this.#shadows = BONUSES.map((bonus) => ({ cache: cacheWith(bonus), lead: 0, squares: 0 }));
    this.#real = cacheWith(0);
  }

  has(block: number): boolean {
    return this.#real.has(block);
  }

  serve(chain: Int32Array): void {
    this.#now++;
    for (const block of chain) {
      this.#lastRequest = grown(this.#lastRequest, block + 1);
      this.#timesSeen = grown(this.#timesSeen, block + 1);
      this.#lastRequest[block] = this.#now;
      this.#timesSeen[block]++;
    }
    const baseline = leadingRun(this.#shadows[0].cache, chain);
    const fade = Math.exp((baseline - chain.length) / (MEMORY_IN_CAPACITIES * (this.#capacity + 1)));
    for (const shadow of this.#shadows) {
      const gain = leadingRun(shadow.cache, chain) - baseline;
      shadow.lead = fade * shadow.lead + gain;
      shadow.squares = fade * fade * shadow.squares + gain * gain;
      shadow.cache.serve(chain);
    }
    this.#blocksSinceRerank += chain.length;
    this.#follow();
    this.#real.serve(chain);
  }

  #follow(): void {
    const assured = ({ lead, squares }: Shadow): number => lead - STANDARD_ERRORS * Math.sqrt(squares);
    const leader = this.#shadows.reduce((best, shadow) => (assured(shadow) > assured(best) ? shadow : best));
    // Ranking again costs a step for each resident, so it waits until that is a few steps for each block served.
    if (leader.cache.worthOf === this.#real.worthOf || 4 * this.#blocksSinceRerank < this.#capacity) return;
    this.#blocksSinceRerank = 0;
    this.#real.worthOf = leader.cache.worthOf;
    this.#real.rerank();
  }
}
