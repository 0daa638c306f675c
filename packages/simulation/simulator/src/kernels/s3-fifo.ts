import { grown } from '@servicecut/policies/internal';
import { Line } from './line.js';
import { MarkingKernel, prefetch } from './marking.js';

// A resident entry's state is 1 more than its hits, which count up to 3.
const ABSENT = 0;
const UNUSED = 1;
const STAYS = 3;
const GHOST = 5;

export class S3FifoKernel extends MarkingKernel {
  #states = new Uint8Array(0);
  /** Only ghosts leave a line from its middle, so only their places are kept up. */
  #places = new Int32Array(0);
  readonly #small = new Line(1);
  readonly #main = new Line(2);
  readonly #ghosts = new Line(3);
  readonly #capacity: number;
  readonly #mainShare: number;
  readonly #ghostShare: number;

  constructor(capacity: number) {
    super();
    this.#capacity = capacity;
    this.#mainShare = capacity - Math.floor(0.1 * capacity);
    this.#ghostShare = Math.floor(0.9 * capacity);
  }

  protected reserve(count: number): void {
    this.#states = grown(this.#states, count);
    this.#places = grown(this.#places, count);
  }

  protected run(ids: Int32Array, missed: Uint8Array): number {
    const states = this.#states;
    let misses = 0;
    prefetch(states, ids);
    for (let at = 0; at < ids.length; at++) {
      const id = ids[at];
      const state = states[id];
      if (state !== ABSENT && state !== GHOST) {
        // Adds 1 up to 4, without a branch.
        states[id] = state + 1 - (state >> 2);
        continue;
      }
      missed[at] = 1;
      misses++;
      if (state === GHOST) this.#ghosts.remove(this.#places[id]);
      if (this.#small.count + this.#main.count === this.#capacity) this.#evict();
      (state === GHOST ? this.#main : this.#small).push(id, this.#places);
      states[id] = UNUSED;
    }
    return misses;
  }

  #evict(): void {
    const states = this.#states;
    const places = this.#places;
    const main = this.#main;
    const ghosts = this.#ghosts;
    const isMainOver = main.count > this.#mainShare;
    while (!isMainOver && this.#small.count > 0) {
      const id = this.#small.shift();
      if (states[id] < STAYS) {
        states[id] = GHOST;
        places[id] = ghosts.push(id, places);
        if (ghosts.count > this.#ghostShare) states[ghosts.shift()] = ABSENT;
        return;
      }
      states[id] = UNUSED;
      main.push(id, places);
    }
    for (let id = main.shift(); --states[id] !== ABSENT; id = main.shift()) main.push(id, places);
  }
}
