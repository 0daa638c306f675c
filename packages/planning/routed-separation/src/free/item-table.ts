import type { Network } from '@servicecut/network';
import { groupByRow } from '@servicecut/network/internal';
import type { BlockItems } from '../block-items.js';

/**
 * A changing eviction on a replica map: how many copies of each item are out, and what flipping each block would add
 * to a score. The score is the stakes of the lost items; or, when smooth, of their pairs of evicted copies, which
 * shows the way to blocks that share nothing (a rack) long before any item is saved.
 */
export class ItemTable {
  readonly evicted: Uint8Array;
  readonly change: Float64Array;
  /** In weight units, whatever the score. */
  impact = 0;
  lostProtected = 0;
  isSmooth = false;
  /** Roughly, the array entries touched so far. */
  work = 0;
  readonly #items: BlockItems;
  readonly #weight: Float64Array;
  readonly #isProtected: Uint8Array;
  readonly #stake: Float64Array;
  readonly #out: Int32Array;
  /** The most copies of each item in one block. */
  readonly #mostCopies: Int32Array;
  /** Each block's entries: an item, and the copies of it. */
  readonly #first: Int32Array;
  readonly #item: Int32Array;
  readonly #copies: Int32Array;

  constructor({ blocks, demands }: Network, items: BlockItems) {
    const count = items.demand.length;
    this.evicted = new Uint8Array(blocks.ids.length);
    this.change = new Float64Array(blocks.ids.length);
    this.#items = items;
    this.#weight = new Float64Array(count);
    this.#isProtected = new Uint8Array(count);
    this.#stake = new Float64Array(count);
    this.#out = new Int32Array(count);
    this.#mostCopies = new Int32Array(count);
    const itemOf = new Int32Array(items.block.length);
    for (let item = 0; item < count; item++) {
      this.#weight[item] = demands.weight.units[items.demand[item]];
      this.#isProtected[item] = demands.protected[items.demand[item]];
      for (let at = items.start[item]; at < items.start[item + 1]; at++) {
        itemOf[at] = item;
        this.#mostCopies[item] = Math.max(this.#mostCopies[item], items.copies[at]);
      }
    }
    ({ start: this.#first, items: this.#item } = groupByRow(blocks.ids.length, items.block, itemOf));
    this.#copies = groupByRow(blocks.ids.length, items.block, items.copies).items;
  }

  /** Starts a new score, which also clears the rounding that the last one gathered. */
  score(stakeOf: (weight: number, isProtected: boolean) => number, isSmooth: boolean): void {
    const { start, block, copies } = this.#items;
    this.isSmooth = isSmooth;
    this.change.fill(0);
    for (let item = 0; item < this.#out.length; item++) {
      this.#stake[item] = stakeOf(this.#weight[item], this.#isProtected[item] === 1);
      const out = this.#out[item];
      for (let at = start[item]; at < start[item + 1]; at++) {
        const after = out + (1 - 2 * this.evicted[block[at]]) * copies[at];
        this.change[block[at]] += this.#stake[item] * (this.#loss(item, after) - this.#loss(item, out));
      }
    }
    this.work += 2 * block.length;
  }

  /** Evicts a block, or gives it back. */
  flip(flipped: number): void {
    const { slack } = this.#items;
    const sign = 1 - 2 * this.evicted[flipped];
    const own = this.change[flipped];
    const end = this.#first[flipped + 1];
    for (let at = this.#first[flipped]; at < end; at++) {
      const item = this.#item[at];
      const was = this.#out[item];
      const now = was + sign * this.#copies[at];
      this.#out[item] = now;
      // Most items are too far from being lost for any one block to matter.
      if (!this.isSmooth && Math.max(was, now) + this.#mostCopies[item] <= slack[item]) continue;
      if (was > slack[item] !== now > slack[item]) {
        this.impact += sign * this.#weight[item];
        this.lostProtected += sign * this.#isProtected[item];
      }
      this.#reprice(item, was, now);
    }
    this.work += 2 * (end - this.#first[flipped]);
    this.evicted[flipped] ^= 1;
    this.change[flipped] = -own;
  }

  #loss(item: number, out: number): number {
    const slack = this.#items.slack[item];
    if (!this.isSmooth) return out > slack ? 1 : 0;
    return slack === 0 ? out : (out * (out - 1)) / (slack * (slack + 1));
  }

  #reprice(item: number, was: number, now: number): void {
    const { start, block, copies } = this.#items;
    const { evicted, change } = this;
    const stake = this.#stake[item];
    const shift = this.#loss(item, now) - this.#loss(item, was);
    for (let at = start[item], end = start[item + 1]; at < end; at++) {
      const step = (1 - 2 * evicted[block[at]]) * copies[at];
      change[block[at]] += stake * (this.#loss(item, now + step) - this.#loss(item, was + step) - shift);
    }
    this.work += 2 * (start[item + 1] - start[item]);
  }
}
