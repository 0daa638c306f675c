import type { LivePrices } from '@servicecut/impact';
import TinyQueue from 'tinyqueue';
import type { Policy } from './policy.js';

/** A block as it stood when it was queued. */
interface Entry {
  readonly block: number;
  readonly key: number;
  readonly impact: number;
  readonly size: number;
}

/**
 * The victims of one long run of evictions, in the order in which searching every block each time would find them.
 * It is for policies that see impact. Their keys change during a run only all at once, when a phase ends.
 */
export class VictimQueue {
  readonly #prices: LivePrices;
  readonly #policy: Policy;
  readonly #ids: readonly string[];
  readonly #mayGo: (block: number) => boolean;
  readonly #latest = new Map<number, Entry>();
  /** An entry that is not its block's latest is skipped when it comes up. */
  #heap = this.#heapOf([]);
  #taken: Entry | undefined;

  constructor(prices: LivePrices, policy: Policy, ids: readonly string[], mayGo: (block: number) => boolean) {
    this.#prices = prices;
    this.#policy = policy;
    this.#ids = ids;
    this.#mayGo = mayGo;
    this.review(ids.keys());
  }

  /** Takes note of blocks whose figures may have changed. */
  review(blocks: Iterable<number>): void {
    for (const block of blocks) {
      if (!this.#mayGo(block)) {
        this.#latest.delete(block);
        continue;
      }
      const { impact, size } = this.#prices;
      const entry = { block, key: this.#policy.keyOf(block), impact: impact[block], size: size[block] };
      const earlier = this.#latest.get(block);
      if (earlier?.key === entry.key && earlier.impact === entry.impact) continue;
      this.#latest.set(block, entry);
      this.#heap.push(entry);
    }
    if (this.#heap.length > 4 * this.#ids.length) this.#heap = this.#heapOf([...this.#latest.values()]);
  }

  /** The next victim, or -1. */
  take(): number {
    const phaseEnded = this.#taken && this.#policy.keyOf(this.#taken.block) !== this.#taken.key;
    if (phaseEnded) this.review(this.#ids.keys());
    while (this.#heap.length > 0) {
      this.#taken = this.#heap.pop() as Entry;
      if (this.#latest.get(this.#taken.block) === this.#taken) return this.#taken.block;
    }
    return -1;
  }

  #heapOf(entries: Entry[]): TinyQueue<Entry> {
    return new TinyQueue(entries, (a, b) => {
      const order = (a.key === b.key ? 0 : a.key - b.key) || a.impact - b.impact || b.size - a.size;
      return order || (this.#ids[a.block] < this.#ids[b.block] ? -1 : 1);
    });
  }
}
