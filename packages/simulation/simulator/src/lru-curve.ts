// Mattson's stack distances, counted in a Fenwick tree over the times of each key's last request. When the times run
// out they are renumbered, so memory follows the distinct keys.
import { badArgument } from '@servicecut/errors';
import { grown } from '@servicecut/policies/internal';
import { checkBatch, type TraceBatch } from './trace.js';

/** The exact misses of LRU at every capacity in objects, from one pass. */
export class LruCurve {
  #requests = 0;
  #keys = 0;
  #tree = new Int32Array(1024);
  /** The key last requested at each time, plus one. */
  #keyAt = new Int32Array(1024);
  #timeOf = new Int32Array(0);
  #hitsAtDistance = new Float64Array(0);
  #now = 0;

  /** The requests so far. */
  get requests(): number {
    return this.#requests;
  }

  /** The distinct keys so far. At this capacity only first requests miss. */
  get keys(): number {
    return this.#keys;
  }

  add(batch: TraceBatch): void {
    checkBatch(batch);
    const { ids } = batch;
    for (let at = 0; at < ids.length; at++) {
      const id = ids[at];
      if (id < 0) throw badArgument('id', 'a whole number from 0', id);
      if (this.#now + 1 === this.#tree.length) this.#renumber();
      this.#timeOf = grown(this.#timeOf, id + 1);
      const last = this.#timeOf[id];
      if (last === 0) this.#hitsAtDistance = grown(this.#hitsAtDistance, ++this.#keys);
      else {
        this.#hitsAtDistance[this.#keys - this.#countUpTo(last)]++;
        this.#mark(last, -1);
        this.#keyAt[last] = 0;
      }
      this.#timeOf[id] = ++this.#now;
      this.#keyAt[this.#now] = id + 1;
      this.#mark(this.#now, 1);
    }
    this.#requests += ids.length;
  }

  /** The misses at each capacity from 0 to `keys`. */
  misses(): Float64Array {
    const misses = new Float64Array(this.#keys + 1).fill(this.#requests);
    for (let capacity = 1; capacity <= this.#keys; capacity++)
      misses[capacity] = misses[capacity - 1] - this.#hitsAtDistance[capacity - 1];
    return misses;
  }

  /** The smallest capacity at which LRU misses at most this share of the requests, or null if none does. */
  capacityFor(missRatio: number): number | null {
    if (!(typeof missRatio === 'number' && missRatio >= 0))
      throw badArgument('missRatio', 'a number from 0 to 1', missRatio);
    const capacity = this.misses().findIndex((misses) => misses / this.#requests <= missRatio);
    return capacity < 0 ? null : capacity;
  }

  #countUpTo(time: number): number {
    let count = 0;
    for (let at = time; at > 0; at &= at - 1) count += this.#tree[at];
    return count;
  }

  #mark(time: number, change: number): void {
    const tree = this.#tree;
    for (let at = time; at < tree.length; at += at & -at) tree[at] += change;
  }

  #renumber(): void {
    const live = this.#keyAt.filter(Boolean);
    this.#keyAt = new Int32Array(2 * live.length + 1024);
    this.#keyAt.set(live, 1);
    live.forEach((key, at) => {
      this.#timeOf[key - 1] = at + 1;
    });
    this.#now = live.length;
    // Each entry of the tree counts the live times in its range, and those are now exactly the first ones.
    this.#tree = this.#keyAt.map((_, at) => Math.max(0, Math.min(at, live.length) - (at & (at - 1))));
  }
}
