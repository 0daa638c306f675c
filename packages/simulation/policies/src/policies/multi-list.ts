// FIFO(m) and RAND(m) (Gast and Van Houdt, 2015), with m lists of equal size. A miss enters the first list. A hit
// climbs one list, and changes places with the oldest entry there, or with a random one.
import { seededRandom } from '@servicecut/seeded-random';
import type { Policy, PolicyContext } from '../policy.js';
import { Bag } from '../structures/bag.js';
import { Queues } from '../structures/queues.js';

export class MultiList implements Policy {
  readonly #queues: Queues;
  readonly #lists: number;
  readonly #share: number;
  /** Only for RAND(m). */
  readonly #bags: Bag[] | undefined;
  readonly #random: () => number;

  constructor({ capacity, sized, seed }: PolicyContext, lists: number, order: 'fifo' | 'random') {
    this.#queues = new Queues(sized);
    this.#lists = lists;
    this.#share = Math.floor(capacity / lists);
    this.#bags = order === 'random' ? Array.from({ length: lists + 1 }, () => new Bag()) : undefined;
    this.#random = seededRandom(seed);
  }

  reserve(count: number): void {
    this.#queues.reserve(count);
    for (const bag of this.#bags?.slice(1) ?? []) bag.reserve(count);
  }

  hit(id: number): void {
    const queues = this.#queues;
    const list = queues.queueOf(id);
    if (list === this.#lists || queues.sizeOf(id) > this.#share) return;
    while (queues.weight[list + 1] + queues.sizeOf(id) > this.#share) {
      const other = this.#pick(list + 1);
      this.#bags?.[list].add(this.#bags[list + 1].remove(other));
      queues.moveAfter(list, other, id);
    }
    this.#bags?.[list + 1].add(this.#bags[list].remove(id));
    queues.moveTo(list + 1, id);
  }

  admit(id: number, size: number): void {
    this.#queues.push(1, id, size);
    this.#bags?.[1].add(id);
  }

  evict(): number {
    let list = 1;
    while (this.#queues.countOf(list) === 0) list++;
    const id = this.#pick(list);
    this.remove(id);
    return id;
  }

  remove(id: number): void {
    this.#bags?.[this.#queues.queueOf(id)].remove(id);
    this.#queues.remove(id);
  }

  #pick(list: number): number {
    return this.#bags ? this.#bags[list].draw(this.#random()) : this.#queues.oldest(list);
  }
}
