// The policies that need one queue.
import type { Policy } from '../policy.js';
import { Queues } from '../structures/queues.js';

const ONLY = 1;

export class Fifo implements Policy {
  protected readonly queues: Queues = new Queues();

  reserve(count: number): void {
    this.queues.reserve(count);
  }

  hit(_id: number): void {}

  admit(id: number): void {
    this.queues.push(ONLY, id, 1);
  }

  evict(): number {
    return this.queues.remove(this.queues.oldest(ONLY));
  }

  remove(id: number): void {
    this.queues.remove(id);
  }
}

export class Lru extends Fifo {
  override hit(id: number): void {
    this.queues.refresh(ONLY, id);
  }
}

/** CLOCK(K). The oldest entry is the one under the hand, so passing over it makes it the newest. */
export class Clock extends Fifo {
  readonly #k: number;

  constructor(k: number) {
    super();
    this.#k = k;
  }

  override hit(id: number): void {
    this.queues.bump(id, this.#k);
  }

  override evict(): number {
    const { queues } = this;
    for (let id = queues.oldest(ONLY); queues.counterOf(id) > 0; id = queues.oldest(ONLY)) {
      queues.setCounter(id, queues.counterOf(id) - 1);
      queues.refresh(ONLY, id);
    }
    return super.evict();
  }
}

/** SIEVE(K): as CLOCK, but entries stay where they are and the hand moves from oldest to newest. */
export class Sieve extends Clock {
  #hand = -1;

  override evict(): number {
    const { queues } = this;
    let id = this.#hand;
    for (; ; id = queues.newerThan(id)) {
      if (id < 0) id = queues.oldest(ONLY);
      if (queues.counterOf(id) === 0) break;
      queues.setCounter(id, queues.counterOf(id) - 1);
    }
    this.#hand = queues.newerThan(id);
    return queues.remove(id);
  }

  override remove(id: number): void {
    if (id === this.#hand) this.#hand = this.queues.newerThan(id);
    super.remove(id);
  }
}

/** The queue is kept in order of count, and within a count in order of reaching it. Eviction forgets the count. */
export class Lfu extends Fifo {
  /** The counter has 27 bits. */
  static readonly #MOST_COUNT = 2 ** 27 - 1;
  readonly #lastWith = new Map<number, number>();

  override hit(id: number): void {
    const { queues } = this;
    const count = queues.counterOf(id);
    if (count === Lfu.#MOST_COUNT) return;
    const after = this.#lastWith.get(count + 1) ?? (this.#lastWith.get(count) as number);
    this.#leaveCount(id);
    if (after !== id) queues.moveAfter(ONLY, id, after);
    queues.setCounter(id, count + 1);
    this.#lastWith.set(count + 1, id);
  }

  override admit(id: number): void {
    super.admit(id);
    this.queues.moveAfter(ONLY, id, this.#lastWith.get(0) ?? -1);
    this.#lastWith.set(0, id);
  }

  override evict(): number {
    this.#leaveCount(this.queues.oldest(ONLY));
    return super.evict();
  }

  override remove(id: number): void {
    this.#leaveCount(id);
    super.remove(id);
  }

  #leaveCount(id: number): void {
    const count = this.queues.counterOf(id);
    if (this.#lastWith.get(count) !== id) return;
    const older = this.queues.olderThan(id);
    if (older >= 0 && this.queues.counterOf(older) === count) this.#lastWith.set(count, older);
    else this.#lastWith.delete(count);
  }
}
