/** A value past its time to live. */
export interface StaleItem<Value> {
  readonly value: Value;
  readonly size: number;
  readonly expired: number;
  readonly keptUntil: number;
  /** Its own key and those of all its ancestors. */
  readonly sources: readonly string[];
}

/**
 * Expired values that a fetch may still serve. They are outside the graph, so that their keys can be loaded afresh,
 * and each lists its sources, so that an invalidation still finds it.
 */
export class Shelf<Value> {
  totalSize = 0;
  /** Oldest first. */
  readonly #items = new Map<string, StaleItem<Value>>();
  readonly #bySource = new Map<string, Set<string>>();

  get count(): number {
    return this.#items.size;
  }

  put(key: string, item: StaleItem<Value>): void {
    this.take(key);
    this.#items.set(key, item);
    this.totalSize += item.size;
    for (const source of item.sources) this.#bySource.set(source, (this.#bySource.get(source) ?? new Set()).add(key));
  }

  /** The key's value, if it expired less than `grace` ago. */
  find(key: string, now: number, grace: number): Value | undefined {
    const item = this.#items.get(key);
    return item && now < Math.min(item.keptUntil, item.expired + grace) ? item.value : undefined;
  }

  /** Removes this key's value alone. */
  take(key: string): void {
    const item = this.#items.get(key);
    if (!item) return;
    this.#items.delete(key);
    this.totalSize -= item.size;
    for (const source of item.sources) {
      const keys = this.#bySource.get(source);
      if (keys?.delete(key) && keys.size === 0) this.#bySource.delete(source);
    }
  }

  /** Removes this key's value and all that were made from it. */
  invalidate(source: string): void {
    for (const key of this.#bySource.get(source) ?? []) this.take(key);
  }

  /** Removes the oldest value, if it is kept no later than this. Returns whether it did. */
  takeOldest(time: number = Number.POSITIVE_INFINITY): boolean {
    const [oldest] = this.#items;
    if (!oldest || oldest[1].keptUntil > time) return false;
    this.take(oldest[0]);
    return true;
  }

  /** Removes the values that are kept no later than this. */
  purge(time: number = Number.POSITIVE_INFINITY): void {
    for (const [key, { keptUntil }] of this.#items) if (keptUntil <= time) this.take(key);
  }
}
