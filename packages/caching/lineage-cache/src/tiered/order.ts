const DONE: Promise<unknown> = Promise.resolve();

/** All the work that was added so far, as one promise that never rejects. */
class Pending {
  all: Promise<unknown> = DONE;

  add(work: Promise<unknown>): void {
    const all: Promise<unknown> = Promise.allSettled([this.all, work]).then(() => {
      if (this.all === all) this.all = DONE;
    });
    this.all = all;
  }
}

/**
 * Makes this cache's calls take effect in the store in the order in which they were made, as they do in memory.
 * Looks wait for earlier changes, and changes for earlier looks. Changes of different keys run side by side.
 */
export class Order {
  readonly #looks = new Pending();
  readonly #changes = new Pending();
  readonly #lastChangeOf = new Map<string | null, Promise<unknown>>();

  /** `start` is given what it must wait for. */
  look<Result>(start: (turn: Promise<unknown>) => Promise<Result>): Promise<Result> {
    const looking = start(this.#changes.all);
    this.#looks.add(looking);
    return looking;
  }

  /** The look that comes before a change, which needs only the earlier changes of these sources. */
  lookAt<Result>(sources: readonly string[], start: (turn: Promise<unknown>) => Promise<Result>): Promise<Result> {
    const looking = start(Promise.all([null, ...sources].map((source) => this.#lastChangeOf.get(source))));
    this.#looks.add(looking);
    return looking;
  }

  change<Result>(source: string | null, start: (turn: Promise<unknown>) => Promise<Result>): Promise<Result> {
    const changing = start(Promise.all([this.#looks.all, this.#lastChangeOf.get(source)]));
    const settled: Promise<unknown> = Promise.allSettled([changing]).then(() => {
      if (this.#lastChangeOf.get(source) === settled) this.#lastChangeOf.delete(source);
    });
    this.#lastChangeOf.set(source, settled);
    this.#changes.add(changing);
    return changing;
  }
}
