import type { CascadeOptions } from '../options.js';

/** Work that follows a removal, for one slot. `generation` is its distance from the cause. */
export interface Chore {
  readonly generation: number;
}

/** Past this, a staged cache does its chores at once, so that a low rate cannot fill the memory. */
const MOST_WAITING = 1 << 21;
const CHORES_BETWEEN_CLOCK_READS = 64;

/** Chores in order: all at the end of each operation, or when staged, in bounded slices on a timer. */
export class Backlog<Item extends Chore> {
  #items: Item[] = [];
  #done = 0;
  #timer: ReturnType<typeof setTimeout> | undefined;
  /** Chores may use the cache, and so add chores; those are left to the loop that is running. */
  isWorking = false;
  readonly #options: CascadeOptions;
  readonly #perform: (item: Item) => void;
  readonly #afterSlice: () => void;

  /** `perform` must not throw. */
  constructor(options: CascadeOptions, perform: (item: Item) => void, afterSlice: () => void) {
    this.#options = options;
    this.#perform = perform;
    this.#afterSlice = afterSlice;
  }

  get length(): number {
    return this.#items.length - this.#done;
  }

  push(item: Item): void {
    this.#items.push(item);
  }

  settle(): void {
    if (this.#options.mode !== 'staged' || this.length > MOST_WAITING) this.drain();
    else this.#schedule(0);
  }

  drain(): void {
    this.#work(() => true);
  }

  #work(mayGoOn: (count: number, next: Item) => boolean): number {
    if (this.isWorking) return 0;
    this.isWorking = true;
    let count = 0;
    for (; this.length > 0 && (count === 0 || mayGoOn(count, this.#items[this.#done])); count++)
      this.#perform(this.#items[this.#done++]);
    this.isWorking = false;
    if (this.#done >= this.length) {
      this.#items = this.#items.slice(this.#done);
      this.#done = 0;
    }
    return count;
  }

  #schedule(delay: number): void {
    if (this.#timer !== undefined || this.length === 0) return;
    this.#timer = setTimeout(() => this.#slice(), delay);
    this.#timer.unref?.();
  }

  #slice(): void {
    const { maxEntries = 10_000, maxDepth = Infinity, maxMs = 5, maxPerSecond = Infinity } = this.#options;
    const until = performance.now() + maxMs;
    const deepest = (this.#items[this.#done]?.generation ?? 0) + maxDepth;
    // A tenth of a second's worth at most, so that the rate holds over short spans too.
    const most = Math.min(maxEntries, maxPerSecond / 10);
    const done = this.#work(
      (count, next) =>
        count < most &&
        next.generation < deepest &&
        (count % CHORES_BETWEEN_CLOCK_READS > 0 || performance.now() < until),
    );
    this.#timer = undefined;
    this.#schedule((1000 * done) / maxPerSecond);
    this.#afterSlice();
  }
}
