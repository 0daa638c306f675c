// Mattson's stack distances, added up in a Fenwick tree over the times of each key's last request. When the times run
// out they are renumbered, so memory follows the distinct keys.
//
// A cache does not get evicted objects back when another is deleted. So a deletion leaves a hole of the same weight,
// and what comes to the top later fills the highest holes first.
import { grown, IdHeap } from '@servicecut/policies/internal';
import { MISS, type Store } from '../rules.js';

const SPARE_TIMES = 1024;

/** LRU at every capacity. */
export class RecencyStack implements Store {
  /** Of the objects and the holes. */
  weight = 0;
  readonly #isSized: boolean;
  #tree = new Float64Array(SPARE_TIMES);
  #weightAt = new Float64Array(SPARE_TIMES);
  /** The key last requested at each time, plus one. A time with a weight but no key is a hole. */
  #keyAt = new Int32Array(SPARE_TIMES);
  #timeOf = new Int32Array(0);
  #holes = new IdHeap();
  #now = 0;

  constructor(isSized: boolean) {
    this.#isSized = isSized;
  }

  has(id: number): boolean {
    return this.#timeOf[id] > 0;
  }

  /** Gives the least capacity at which the request hits. */
  request(id: number, size: number): number {
    if (this.#now + 1 === this.#tree.length) this.rebuild(() => true);
    this.#timeOf = grown(this.#timeOf, id + 1);
    const last = this.#timeOf[id];
    const depth = last === 0 ? MISS : this.weight - this.#weightUpTo(last - 1);
    const weight = last > 0 ? this.#weightAt[last] : this.#isSized ? size : 1;
    if (last > 0 && (this.#holes.size === 0 || this.#holes.top < last)) {
      this.#keyAt[last] = 0;
      this.#change(last, -weight);
    } else {
      this.remove(id);
      this.#fillHoles(weight);
    }
    this.#timeOf[id] = ++this.#now;
    this.#keyAt[this.#now] = id + 1;
    this.#change(this.#now, weight);
    return depth;
  }

  remove(id: number): void {
    if (!this.has(id)) return;
    const time = this.#timeOf[id];
    this.#timeOf[id] = 0;
    this.#keyAt[time] = 0;
    this.#markHole(time);
  }

  /** Drops all that lies under the newest `count` keys. */
  keepNewest(count: number): void {
    let time = this.#now;
    for (let kept = 0; time > 0 && kept < count; time--) if (this.#keyAt[time] > 0) kept++;
    this.#weightAt.fill(0, 0, time + 1);
    this.rebuild((id) => this.#timeOf[id] > time);
  }

  /** Renumbers the times. Keys that are not kept leave no hole, and the holes shrink to `holeShare` of their weight. */
  rebuild(keeps: (id: number) => boolean, holeShare = 1): void {
    const [keys, weights] = [this.#keyAt, this.#weightAt];
    let now = 0;
    for (let time = 1; time <= this.#now; time++) {
      const key = keys[time];
      const weight = key > 0 ? weights[time] : holeShare * weights[time];
      if (key > 0) this.#timeOf[key - 1] = keeps(key - 1) ? now + 1 : 0;
      if (key > 0 ? !this.has(key - 1) : weight === 0) continue;
      if (key === 0 && now > 0 && keys[now] === 0) weights[now] += weight;
      else {
        keys[++now] = key;
        weights[now] = weight;
      }
    }
    const length = 2 * now + SPARE_TIMES;
    this.#now = now;
    this.#keyAt = grown(keys, length).fill(0, now + 1);
    this.#weightAt = grown(weights, length).fill(0, now + 1);
    const tree = grown(this.#tree, this.#weightAt.length);
    tree.set(this.#weightAt);
    for (let at = 1; at < tree.length; at++) if (at + (at & -at) < tree.length) tree[at + (at & -at)] += tree[at];
    this.#tree = tree;
    this.weight = this.#weightUpTo(now);
    this.#holes = new IdHeap();
    for (let time = 1; time <= now; time++) if (keys[time] === 0) this.#markHole(time);
  }

  #markHole(time: number): void {
    this.#holes.reserve(this.#tree.length);
    this.#holes.set(time, time, 0);
  }

  #fillHoles(weight: number): void {
    for (let left = weight; left > 0 && this.#holes.size > 0; ) {
      const time = this.#holes.top;
      const filled = Math.min(left, this.#weightAt[time]);
      this.#change(time, -filled);
      left -= filled;
      if (this.#weightAt[time] === 0) this.#holes.remove(time);
    }
  }

  #weightUpTo(time: number): number {
    const tree = this.#tree;
    let weight = 0;
    for (let at = time; at > 0; at &= at - 1) weight += tree[at];
    return weight;
  }

  #change(time: number, by: number): void {
    const tree = this.#tree;
    for (let at = time; at < tree.length; at += at & -at) tree[at] += by;
    this.#weightAt[time] += by;
    this.weight += by;
  }
}
