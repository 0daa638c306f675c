import type { Problem } from './model.js';

/** Enough to find a resident near the coldest tenth, at a constant cost for each decision. */
const CANDIDATES = 8;

/** Where every key is. It alone moves keys, so no strategy can overfill a node or move for free. */
export class Layout {
  readonly holder: Uint8Array;
  /** The keys on each node now, and the most there have been. */
  readonly load: Int32Array;
  readonly peak: Int32Array;
  migrations = 0;
  readonly #capacities: readonly number[];
  /** Each node's keys are a ring, on which a hand goes round. */
  readonly #next: Int32Array;
  readonly #previous: Int32Array;
  readonly #hand: Int32Array;

  constructor({ start, keyCount, nodeCount, capacities }: Problem) {
    this.holder = new Uint8Array(keyCount);
    this.load = new Int32Array(nodeCount);
    this.#capacities = capacities;
    this.#next = new Int32Array(keyCount);
    this.#previous = new Int32Array(keyCount);
    this.#hand = new Int32Array(nodeCount);
    for (let key = 0; key < keyCount; key++) this.#enter(key, start[key]);
    this.peak = this.load.slice();
  }

  isFull(node: number): boolean {
    return this.load[node] >= this.#capacities[node];
  }

  /** Of the next few keys under a node's hand, the one worth least there, or -1 if it holds none. */
  weakest(node: number, worth: (key: number, node: number, other: number) => number, other: number): number {
    let weakest = -1;
    let least = Infinity;
    for (let left = Math.min(CANDIDATES, this.load[node]); left > 0; left--) {
      const key = this.#hand[node];
      const value = worth(key, node, other);
      this.#hand[node] = this.#next[key];
      if (value >= least) continue;
      least = value;
      weakest = key;
    }
    return weakest;
  }

  /** Moves a key. If the node is full, the key changes places with `victim`, which makes two migrations. */
  move(key: number, to: number, victim: number): void {
    const from = this.holder[key];
    const swaps = this.isFull(to);
    this.#leave(key);
    if (swaps) {
      this.#leave(victim);
      this.#enter(victim, from);
    }
    this.#enter(key, to);
    this.migrations += swaps ? 2 : 1;
    this.peak[to] = Math.max(this.peak[to], this.load[to]);
  }

  #leave(key: number): void {
    const node = this.holder[key];
    this.#next[this.#previous[key]] = this.#next[key];
    this.#previous[this.#next[key]] = this.#previous[key];
    if (this.#hand[node] === key) this.#hand[node] = this.#next[key];
    this.load[node]--;
  }

  /** A newcomer goes just behind the hand, so it is looked at last. */
  #enter(key: number, node: number): void {
    if (this.load[node]++ === 0) this.#hand[node] = this.#previous[key] = key;
    const after = this.#hand[node];
    const before = this.#previous[after];
    this.#next[before] = key;
    this.#previous[key] = before;
    this.#next[key] = after;
    this.#previous[after] = key;
    this.holder[key] = node;
  }
}
