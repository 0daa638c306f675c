import { checkEntryOptions, checkKey, checkOptions } from './checks.js';
import { Lineage } from './lineage.js';
import { Fetcher } from './loading/fetcher.js';
import { memoized } from './loading/memoize.js';
import type { CacheStats, EntryOptions, FetchOptions, LineageOptions, Loader, MemoizeOptions } from './options.js';
import type { Entries } from './store/entries.js';

/**
 * A bounded cache whose entries know their parents. When an entry is deleted, replaced, expired or evicted, all that
 * descends from it goes in the same step.
 *
 * @example
 * ```js
 * import { LineageCache } from '@servicecut/lineage-cache';
 *
 * const cache = new LineageCache({ max: 10_000 });
 * cache.set('user:1', 'Ada');
 * await cache.fetch('profile:1', async () => '<h1>Ada</h1>', { parents: ['user:1'] });
 * cache.delete('user:1');
 * console.log(cache.has('profile:1')); // => false
 * ```
 */
export class LineageCache<Value = unknown> {
  readonly #lineage: Lineage<Value>;
  readonly #entries: Entries<Value>;
  readonly #fetcher: Fetcher<Value>;
  readonly #unsubscribe: (() => void) | undefined;

  constructor(options: LineageOptions<Value>) {
    checkOptions(options);
    const lineage = new Lineage(this, options);
    this.#lineage = lineage;
    this.#entries = lineage.entries;
    this.#fetcher = new Fetcher(this, lineage);
    this.#unsubscribe = options.replica?.subscribe({
      onInvalidate(keys) {
        const told = new Set(keys);
        for (const key of told) lineage.invalidate(key, 'remote', told);
        lineage.remover.finishUnattended();
      },
      onReset() {
        lineage.clear('remote');
        lineage.remover.finishUnattended();
      },
    });
  }

  /** The number of entries, counting any that have expired unnoticed. */
  get size(): number {
    return this.#entries.count;
  }

  /** Their total size, which is their number unless the cache has a `maxSize`. */
  get totalSize(): number {
    return this.#entries.totalSize;
  }

  get stats(): CacheStats {
    return structuredClone(this.#lineage.stats);
  }

  get(key: string): Value | undefined {
    const value = this.#fetcher.hit(key);
    if (value === undefined) this.#lineage.stats.misses++;
    return value;
  }

  /** As {@link get}, but it does not count as a use. */
  peek(key: string): Value | undefined {
    if (this.#lineage.loads.isWatching) this.#fetcher.noteRead(key);
    const slot = this.#lineage.findValue(key);
    const value = slot < 0 ? undefined : this.#entries.values[slot];
    this.#lineage.remover.finishUnattended();
    return value;
  }

  has(key: string): boolean {
    if (this.#lineage.loads.isWatching) this.#fetcher.noteTest(key);
    const slot = this.#lineage.findValue(key);
    this.#lineage.remover.finishUnattended();
    return slot >= 0;
  }

  /**
   * Stores a value. If the key had one, what was derived from that goes. Setting undefined deletes.
   *
   * @throws `ServicecutError` if a parent would make a cycle. Nothing is changed then.
   */
  set(key: string, value: Value | undefined, options?: EntryOptions): this {
    if (value === undefined) {
      this.delete(key);
      return this;
    }
    const lineage = this.#lineage;
    checkKey(key);
    if (options !== undefined) checkEntryOptions(options);
    lineage.set(key, value, lineage.sizeOf(key, value, options), options);
    lineage.remover.finish();
    return this;
  }

  /** Removes a key and all that descends from it, whether or not the key is cached. Returns whether it was. */
  delete(key: string): boolean {
    checkKey(key);
    const hadValue = this.#lineage.invalidate(key, 'delete');
    this.#lineage.remover.finish();
    return hadValue;
  }

  /**
   * The cached value, or else the loader's. Callers share one load. If the key or an ancestor is invalidated meanwhile,
   * those already waiting still get the value, but it is not stored, and later callers load again.
   */
  fetch(key: string, loader: Loader<Value>, options: FetchOptions = {}): Promise<Value> {
    return this.#fetcher.fetch(key, loader, options);
  }

  /** A function whose results are cached. What it reads from this cache, or from its memoized functions, are parents. */
  memoize<Args extends unknown[], Result extends Value>(
    make: (...args: Args) => Result | Promise<Result>,
    options: MemoizeOptions<Args>,
  ): (...args: Args) => Promise<Result> {
    return memoized(this.#fetcher, make, options);
  }

  /** Keeps an entry and its ancestors from eviction, though not from invalidation. Returns whether it is cached. */
  pin(key: string): boolean {
    return this.#setPinned(key, true);
  }

  unpin(key: string): boolean {
    return this.#setPinned(key, false);
  }

  /** The cached keys that deleting this one would take along, nearest first. */
  impactOf(key: string): string[] {
    return this.#lineage.impactOf(key);
  }

  /** The cached keys, in no promised order. */
  *keys(): Generator<string> {
    for (const key of [...this.#entries.graph.keys]) if (key !== undefined && this.has(key)) yield key;
  }

  /** The cached keys with their values, in no promised order. Like {@link peek}, it does not count as a use. */
  *entries(): Generator<[string, Value]> {
    for (const key of this.keys()) {
      const value = this.peek(key);
      if (value !== undefined) yield [key, value];
    }
  }

  *values(): Generator<Value> {
    for (const [, value] of this.entries()) yield value;
  }

  [Symbol.iterator](): Generator<[string, Value]> {
    return this.entries();
  }

  /** Empties this cache, and discards the loads under way. Other replicas keep theirs. */
  clear(): void {
    this.#lineage.clear('clear');
    this.#lineage.remover.finish();
  }

  /** Removes what has expired. Without this, an expired entry goes when it is next read or evicted. */
  purgeExpired(): void {
    this.#lineage.purgeExpired();
    this.#lineage.remover.finish();
  }

  /** Does at once what staged cascades have left for later. */
  flush(): void {
    this.#lineage.remover.flush();
  }

  /** Empties the cache, which misses from then on. The replica and the audit log are yours to close. */
  close(): void {
    this.#unsubscribe?.();
    this.#fetcher.close();
    this.#lineage.close();
  }

  #setPinned(key: string, pinned: boolean): boolean {
    const slot = this.#lineage.find(key);
    const isCached = slot >= 0 && this.#entries.values[slot] !== undefined;
    if (isCached) this.#entries.setPinned(slot, pinned);
    this.#lineage.remover.finish();
    return isCached;
  }
}
