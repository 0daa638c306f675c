/** Long enough to span the rounds of a search. */
const IDLE_MS = 5000;

/** Keeps one thing that is dear to start, for a while. Whoever takes it has it alone. */
export class Spare<Item> {
  readonly #discard: (item: Item) => void;
  #item: Item | undefined;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(discard: (item: Item) => void) {
    this.#discard = discard;
  }

  take(): Item | undefined {
    const item = this.#item;
    this.#item = undefined;
    clearTimeout(this.#timer);
    return item;
  }

  keep(item: Item): void {
    if (this.#item) this.drop(this.#item);
    this.#item = item;
    this.#timer = setTimeout(() => this.drop(item), IDLE_MS);
    // A browser's timers are numbers.
    this.#timer.unref?.();
  }

  drop(item: Item): void {
    if (item === this.#item) this.take();
    this.#discard(item);
  }
}
