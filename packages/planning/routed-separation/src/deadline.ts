import { badArgument } from '@servicecut/errors';

/** Options of a search that may be cut short. */
export interface SearchOptions {
  /** Seconds to search for, 10 by default. The first plan is always finished, however long it takes. */
  readonly timeLimit?: number;
}

export class Deadline {
  readonly #at: number;

  constructor(seconds = 10) {
    if (typeof seconds !== 'number' || !(seconds >= 0)) throw badArgument('timeLimit', 'seconds', seconds);
    this.#at = performance.now() + 1000 * seconds;
  }

  get secondsLeft(): number {
    return Math.max(0, (this.#at - performance.now()) / 1000);
  }

  get passed(): boolean {
    return performance.now() >= this.#at;
  }

  /** An earlier deadline, after this share of the time that is left. */
  after(share: number): Deadline {
    return new Deadline(share * this.secondsLeft);
  }
}
