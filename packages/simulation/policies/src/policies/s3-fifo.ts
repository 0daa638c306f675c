// S3-FIFO (Yang et al., 2023) in its original form: a small queue of a tenth, a main queue, and ghosts of nine tenths.
import type { Policy, PolicyContext } from '../policy.js';
import { Queues } from '../structures/queues.js';

const SMALL = 1;
const MAIN = 2;
const GHOST = 3;
const MOST_HITS = 3;
const HITS_TO_STAY = 2;

export class S3Fifo implements Policy {
  readonly #queues: Queues;
  readonly #mainShare: number;
  readonly #ghostShare: number;
  readonly #forget: PolicyContext['forget'];
  /** The entry that has just left the ghosts, and is waiting for room. */
  #returning = -1;

  constructor({ capacity, sized, forget }: PolicyContext) {
    this.#queues = new Queues(sized);
    this.#mainShare = capacity - Math.floor(0.1 * capacity);
    this.#ghostShare = Math.floor(0.9 * capacity);
    this.#forget = forget;
  }

  reserve(count: number): void {
    this.#queues.reserve(count);
  }

  hit(id: number): void {
    this.#queues.bump(id, MOST_HITS);
  }

  miss(id: number): void {
    this.#returning = this.remembers(id) ? this.#queues.remove(id) : -1;
  }

  admit(id: number, size: number): void {
    this.#queues.push(id === this.#returning ? MAIN : SMALL, id, size);
    this.#returning = -1;
  }

  evict(): number {
    const queues = this.#queues;
    if (queues.weight[MAIN] > this.#mainShare) return this.#evictMain();
    for (let id = queues.oldest(SMALL); id >= 0; id = queues.oldest(SMALL)) {
      if (queues.counterOf(id) < HITS_TO_STAY) return this.#retire(id);
      queues.setCounter(id, 0);
      queues.moveTo(MAIN, id);
    }
    return this.#evictMain();
  }

  remove(id: number): void {
    this.#queues.remove(id);
  }

  remembers(id: number): boolean {
    return this.#queues.queueOf(id) === GHOST;
  }

  #retire(id: number): number {
    const queues = this.#queues;
    if (queues.sizeOf(id) > this.#ghostShare) return queues.remove(id);
    queues.moveTo(GHOST, id);
    while (queues.weight[GHOST] > this.#ghostShare) {
      const oldest = queues.remove(queues.oldest(GHOST));
      this.#forget?.(oldest);
    }
    return id;
  }

  #evictMain(): number {
    const queues = this.#queues;
    for (let id = queues.oldest(MAIN); ; id = queues.oldest(MAIN)) {
      if (queues.counterOf(id) === 0) return queues.remove(id);
      queues.setCounter(id, queues.counterOf(id) - 1);
      queues.refresh(MAIN, id);
    }
  }
}
