// Evicts the block that cuts off the least demand to come, for the room and time that it takes. Blocks are handled in
// stretches, and a life table learnt from the traffic so far says how likely each is to come back, and when.
import type { CacheSettings, PrefixCache } from '../prefix-cache.js';
import type { PrefixRequest } from '../request.js';
import { Ages } from './ages.js';
import { BlockMap } from './block-map.js';
import { Candidates } from './candidates.js';
import { LifeTable } from './life-table.js';
import { Lineage } from './lineage.js';
import { Kind, type Stretch } from './stretch.js';

/** The ids of evicted blocks are kept up to this many capacities, so that waits longer than the cache's own are seen. */
export const HISTORY_IN_CAPACITIES = 64;

/** Last blocks take little room and are many, so only one in so many is learnt from. */
const LAST_BLOCKS_A_LESSON = 8;

export class ImpactCache implements PrefixCache {
  /** Resident blocks, and those with the evicted ones that are remembered. */
  used = 0;
  remembered = 0;
  readonly #settings: CacheSettings;
  readonly #table = new LifeTable();
  readonly #ages = new Ages();
  readonly #candidates = new Candidates((stretch) => this.#table.worthOf(stretch));
  /** Each stretch, by its first block. */
  readonly #stretches = new BlockMap<Stretch>();
  /** Those that have lost blocks, in order of that. */
  readonly #evicted = new Set<Stretch>();
  #requests = 0;

  constructor(settings: CacheSettings) {
    this.#settings = settings;
  }

  hitsOf(chain: Int32Array): number {
    let hits = 0;
    while (hits < chain.length) {
      const stretch = this.#stretches.get(chain[hits]);
      if (stretch === undefined) break;
      const matched = stretch.matchLength(chain, hits);
      if (matched > stretch.resident) return hits + stretch.resident;
      hits += matched;
    }
    return hits;
  }

  serve(chain: Int32Array, { time, outputTokens = 0 }: PrefixRequest): void {
    this.#requests++;
    this.#ages.tick(time);
    if (chain.length === 0) return;
    this.#ages.advance(this.#outlived, this.#candidates.reprice);
    const lineage = new Lineage(chain);
    while (lineage.depth < chain.length) {
      const earlier = this.#stretches.get(chain[lineage.depth]);
      if (earlier === undefined) break;
      const count = earlier.matchLength(chain, lineage.depth);
      this.#takeFrom(earlier, count);
      lineage.inherit(earlier, count, this.#candidates.reprice);
      if (earlier.length === 0) this.#retire(earlier);
    }
    const stretches = lineage.finish(outputTokens);
    for (const stretch of stretches) this.#admit(stretch);
    // The others wait behind the last, so holding that one back keeps the whole request.
    const last = stretches.pop() as Stretch;
    for (const stretch of stretches) this.#candidates.offer(stretch);
    if (this.#settings.serving) this.#evict();
    this.#candidates.offer(last);
    this.#evict();
    this.#forget();
  }

  readonly #outlived = (stretch: Stretch): void => this.#table.learn(stretch, false, stretch.weight);

  #takeFrom(stretch: Stretch, count: number): void {
    const { parent, resident } = stretch;
    const share = (stretch.weight * count) / stretch.length;
    this.#ages.settle(stretch);
    this.#table.learn(stretch, true, share);
    stretch.weight -= share;
    this.used -= Math.min(count, resident);
    this.remembered -= count;
    this.#stretches.delete(stretch.blocks[stretch.from]);
    stretch.behead(count);
    if (stretch.length > 0) this.#stretches.set(stretch.blocks[stretch.from], stretch);
    if (stretch.resident > 0) this.#candidates.attach(stretch.parent);
    else this.#candidates.withdraw(stretch);
    if (resident > 0) this.#candidates.detach(parent);
  }

  #admit(stretch: Stretch): void {
    const ages = this.#ages;
    stretch.request = this.#requests;
    stretch.time = ages.now;
    const isMinor = stretch.kind === Kind.Last && stretch.parent >= 0 && stretch.newBlocks > 1;
    if (isMinor && this.#requests % LAST_BLOCKS_A_LESSON !== 0) stretch.weight = 0;
    stretch.firstBin = ages.firstBin;
    ages.add(stretch, ages.firstBin);
    this.#stretches.set(stretch.blocks[0], stretch);
    this.#candidates.attach(stretch.parent);
    this.used += stretch.length;
    this.remembered += stretch.length;
  }

  #evict(): void {
    const candidates = this.#candidates;
    const { capacity } = this.#settings;
    for (let stretch = candidates.cheapest; stretch && this.used > capacity; stretch = candidates.cheapest) {
      const { blocks, from, residentEnd } = stretch;
      const least = Math.max(from, residentEnd - Math.ceil(this.used - capacity));
      while (stretch.residentEnd > least && !candidates.hasChildren(blocks[stretch.residentEnd - 1]))
        stretch.residentEnd--;
      this.used -= residentEnd - stretch.residentEnd;
      if (stretch.residentEnd < residentEnd) {
        if (residentEnd < blocks.length) this.#evicted.delete(stretch);
        this.#evicted.add(stretch);
      }
      if (stretch.resident > 0) candidates.offer(stretch);
      else {
        candidates.withdraw(stretch);
        candidates.detach(stretch.parent);
      }
    }
  }

  #forget(): void {
    const most = HISTORY_IN_CAPACITIES * this.#settings.capacity;
    if (this.remembered <= most) return;
    // Starting on a Set is slow after many deletions, so a good few go at once.
    for (const stretch of this.#evicted) {
      if (this.remembered <= 0.95 * most) return;
      const first = stretch.blocks[stretch.from];
      this.remembered -= stretch.length - stretch.resident;
      this.#evicted.delete(stretch);
      stretch.keep(stretch.residentEnd);
      if (stretch.length > 0) continue;
      if (this.#stretches.get(first) === stretch) this.#stretches.delete(first);
      this.#retire(stretch);
    }
  }

  #retire(stretch: Stretch): void {
    this.#ages.remove(stretch);
    this.#evicted.delete(stretch);
    stretch.following = undefined;
  }
}
