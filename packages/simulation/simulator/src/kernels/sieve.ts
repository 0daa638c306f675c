// SIEVE in one array, oldest first. The hand copies each entry that it spares down over those that it has evicted, so
// the queue is the entries before `kept`, and then those from `hand` to `end`.
import { grown } from '@servicecut/policies/internal';
import { MarkingKernel, prefetch } from './marking.js';

const ABSENT = 0;
const UNVISITED = 1;
const VISITED = 2;

export class SieveKernel extends MarkingKernel {
  #states = new Uint8Array(0);
  #queue = new Int32Array(0);
  #kept = 0;
  #hand = 0;
  #end = 0;
  #room: number;

  constructor(capacity: number) {
    super();
    this.#room = capacity;
  }

  protected reserve(count: number): void {
    this.#states = grown(this.#states, count);
  }

  protected run(ids: Int32Array, missed: Uint8Array): number {
    if (this.#end + ids.length > this.#queue.length) this.#closeGap(ids.length);
    const states = this.#states;
    const queue = this.#queue;
    let kept = this.#kept;
    let hand = this.#hand;
    let end = this.#end;
    let room = this.#room;
    let misses = 0;
    prefetch(states, ids);
    for (let at = 0; at < ids.length; at++) {
      const id = ids[at];
      if (states[id] !== ABSENT) {
        states[id] = VISITED;
        continue;
      }
      missed[at] = 1;
      misses++;
      let isFull = room === 0;
      if (!isFull) room--;
      while (isFull) {
        const oldest = queue[hand++];
        isFull = --states[oldest] === UNVISITED;
        if (isFull) queue[kept++] = oldest;
        if (hand < end) continue;
        end = kept;
        hand = 0;
        kept = 0;
      }
      states[id] = UNVISITED;
      queue[end++] = id;
    }
    [this.#kept, this.#hand, this.#end, this.#room] = [kept, hand, end, room];
    return misses;
  }

  #closeGap(coming: number): void {
    this.#queue.copyWithin(this.#kept, this.#hand, this.#end);
    this.#end -= this.#hand - this.#kept;
    this.#hand = this.#kept;
    this.#queue = grown(this.#queue, 2 * (this.#end + coming));
  }
}
