import { ServicecutError } from '@servicecut/errors';
import type { Policy, PolicyContext } from '../policy.js';
import { IdHeap } from '../structures/heap.js';

/** Evicts the entry needed furthest in the future. With equal sizes, no policy that admits every miss does better. */
export class Belady implements Policy {
  readonly #heap = new IdHeap();
  readonly #nextRequest: () => number;
  #time = 0;

  constructor({ nextRequest }: PolicyContext) {
    if (!nextRequest)
      throw new ServicecutError('bad-argument', 'belady needs to know the future, which only a simulation does');
    this.#nextRequest = nextRequest;
  }

  reserve(count: number): void {
    this.#heap.reserve(count);
  }

  hit(id: number): void {
    this.#heap.set(id, this.#nextRequest(), ++this.#time);
  }

  admit(id: number): void {
    this.hit(id);
  }

  evict(): number {
    return this.#heap.remove(this.#heap.top);
  }

  remove(id: number): void {
    this.#heap.remove(id);
  }
}
