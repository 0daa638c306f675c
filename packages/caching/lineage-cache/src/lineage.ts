// The operations that change a cache, on slots. The two caches put keys, checks and promises around them.
import { badArgument, quote } from '@servicecut/errors';
import { policyNamed } from '@servicecut/policies';
import { checkParents, cycle } from './checks.js';
import { type Load, Loads } from './loading/loads.js';
import type { CacheStats, EntryOptions, RemovalReason } from './options.js';
import { Remover } from './removal/remover.js';
import type { Settings } from './settings.js';
import { BUSY, Entries, EVICTED, LOADING } from './store/entries.js';
import { Shelf, type StaleItem } from './store/shelf.js';

export class Lineage<Value> {
  readonly entries: Entries<Value>;
  readonly loads: Loads<Value>;
  readonly remover: Remover<Value>;
  readonly now: () => number;
  readonly preciseNow: () => number;
  readonly stats: CacheStats = {
    hits: 0,
    staleHits: 0,
    misses: 0,
    loads: 0,
    sharedLoads: 0,
    discardedLoads: 0,
    removals: { evict: 0, delete: 0, clear: 0, replace: 0, expire: 0, remote: 0, reject: 0 },
  };
  readonly options: Settings<Value>;
  readonly #max: number;
  readonly #maxSize: number;
  readonly #grace: number;
  /** Says whether anything may be served: the replica, if there is one, until the cache is closed. */
  #lease: { readonly serving: boolean } | undefined;

  constructor(cache: unknown, options: Settings<Value>) {
    const { max, maxSize, policy, spareParents = policy === undefined } = options;
    this.options = options;
    this.#lease = options.replica;
    this.#grace = Math.max(options.staleWhileRevalidate ?? 0, options.staleIfError ?? 0);
    this.#max = max ?? Number.POSITIVE_INFINITY;
    this.#maxSize = maxSize ?? Number.POSITIVE_INFINITY;
    this.now = options.now ?? ((): number => Date.now());
    this.preciseNow = options.now ?? ((): number => performance.now());
    const sized = Number.isFinite(maxSize);
    // Loads are often over within a millisecond, so the policy's clock is finer than the default one.
    const context = { capacity: sized ? this.#maxSize : this.#max, sized, now: this.preciseNow };
    this.entries = new Entries(policyNamed(policy ?? 'sieve'), context, spareParents, { max, maxSize });
    this.loads = new Loads(this.entries);
    this.remover = new Remover(cache, this.entries, options, this.stats.removals, this.loads);
  }

  get isServing(): boolean {
    return this.#lease === undefined || this.#lease.serving;
  }

  /** The slot of a value that may be served, or -1. */
  findValue(key: string): number {
    if (!this.isServing) return -1;
    const slot = this.find(key);
    return slot >= 0 && this.entries.values[slot] !== undefined ? slot : -1;
  }

  /** A key's slot, or -1. If it is past its time, it goes first, with the ancestor that it is due with. */
  find(key: string): number {
    const { graph } = this.entries;
    const slot = graph.slotOf(key);
    const { expires } = this.entries;
    if (expires === undefined || slot < 0 || expires[slot] === Number.POSITIVE_INFINITY) return slot;
    const now = this.now();
    if (expires[slot] > now) return slot;
    this.remover.remove(this.entries.expiredRoot(slot, now), 'expire');
    return graph.slotOf(key);
  }

  /** Refuses parents that are not keys or would close a cycle. Like `find`, it removes any that are past their time. */
  admitParents(key: string, parents: readonly string[]): void {
    this.#checkParents(key, parents);
    const slot = this.entries.graph.slotOf(key);
    if (slot >= 0) this.#refuseCycle(key, slot, parents);
  }

  #checkParents(key: string, parents: readonly string[]): void {
    checkParents(parents);
    for (let at = 0; at < parents.length; at++) {
      if (parents[at] === key) throw cycle(key, key);
      if (this.entries.expires !== undefined) this.find(parents[at]);
    }
  }

  #refuseCycle(key: string, slot: number, parents: readonly string[]): void {
    const { graph } = this.entries;
    if (!graph.hasChildren(slot)) return;
    for (const parent of parents) {
      const above = graph.slotOf(parent);
      if (above >= 0 && graph.descends(above, slot)) throw cycle(key, parent);
    }
  }

  link(parent: string, child: number): void {
    this.entries.link(this.entries.slotFor(parent), child);
  }

  sizeOf(key: string, value: Value, options?: EntryOptions): number {
    if (this.options.maxSize === undefined) return 1;
    const size = options?.size ?? this.options.sizeOf?.(value, key);
    if (Number.isSafeInteger(size) && (size as number) > 0) return size as number;
    throw badArgument(`the size of ${quote(key)}`, 'a whole number above 0', size);
  }

  set(key: string, value: Value, size: number, options?: EntryOptions): void {
    const { entries } = this;
    const { graph } = entries;
    const parents = options?.parents;
    if (parents !== undefined) this.#checkParents(key, parents);
    if (entries.expires !== undefined) this.find(key);
    const slot = entries.slotFor(key);
    if (parents !== undefined) this.#refuseCycle(key, slot, parents);
    if (entries.shelf !== undefined) entries.shelf.invalidate(key);
    graph.raise(slot, BUSY);
    // A key that is only known as a parent is being admitted, not changed.
    const replaces = entries.values[slot] !== undefined || graph.has(slot, LOADING | EVICTED) || graph.hasParents(slot);
    if (replaces) this.#replace(slot, parents);
    else if (this.loads.isWatching) this.loads.admitted(key);
    if (parents?.length === 1) entries.linkOnly(parents[0], slot);
    else if (parents !== undefined) for (const parent of new Set(parents)) this.link(parent, slot);
    this.startAgeing(slot, options);
    this.store(slot, value, size, options);
    if (replaces && entries.values[slot] !== undefined) entries.hit(slot);
  }

  /** A parent without a value would be forgotten with the old entry, and the new one would lose its ancestors. */
  #replace(slot: number, parents: readonly string[] = []): void {
    const { graph, values } = this.entries;
    const kept = parents
      .map((key) => graph.slotOf(key))
      .filter((parent) => parent >= 0 && values[parent] === undefined);
    for (const parent of kept) graph.raise(parent, BUSY);
    this.remover.remove(slot, 'replace');
    for (const parent of kept) graph.lower(parent, BUSY);
  }

  /** How long past its deadline an entry is kept, for fetches that accept a stale value. */
  graceOf(own?: EntryOptions): number {
    if (own?.staleWhileRevalidate === undefined && own?.staleIfError === undefined) return this.#grace;
    const { staleWhileRevalidate = 0, staleIfError = 0 } = this.options;
    return Math.max(own.staleWhileRevalidate ?? staleWhileRevalidate, own.staleIfError ?? staleIfError);
  }

  startAgeing(slot: number, options?: EntryOptions): void {
    const ttl = options?.ttl ?? this.options.ttl;
    if (ttl !== undefined) this.entries.expireBy(slot, this.now() + ttl);
  }

  /** Puts a value in an empty slot whose edges and deadline are in place, and evicts until it fits. */
  store(slot: number, value: Value, size: number, options?: EntryOptions): void {
    const { entries } = this;
    const { graph } = entries;
    graph.raise(slot, BUSY);
    entries.fill(slot, value, size, this.graceOf(options));
    if (size > this.#maxSize) this.remover.remove(slot, 'reject');
    else entries.policy.miss?.(slot);
    while (entries.count > this.#max || entries.totalSize > this.#maxSize) {
      const victim = entries.takeVictim(slot);
      if (victim < 0) this.remover.remove(slot, 'reject');
      else this.remover.evict(victim);
    }
    if (entries.shelf !== undefined) this.#fitShelf(entries.shelf, slot);
    graph.lower(slot, BUSY);
    if (entries.values[slot] === undefined) entries.release(slot);
    else entries.rank(slot);
  }

  /** Keeps a slower tier's expired value, for the fetches that accept one. */
  shelve(key: string, item: StaleItem<Value>): void {
    const { entries } = this;
    entries.shelf ??= new Shelf();
    entries.shelf.put(key, item);
    this.#fitShelf(entries.shelf, entries.graph.slotOf(key));
  }

  /** Stale values count towards the bounds. In a full cache they keep up to half, or each store would drop one. */
  #fitShelf(shelf: Shelf<Value>, incoming: number): void {
    const { entries } = this;
    while (entries.count + shelf.count > this.#max || entries.totalSize + shelf.totalSize > this.#maxSize) {
      if (shelf.takeOldest(this.now())) continue;
      const hasTooMuch = shelf.count > Math.ceil(this.#max / 2) || 2 * shelf.totalSize > this.#maxSize;
      const victim = hasTooMuch ? -1 : entries.takeVictim(incoming);
      if (victim >= 0) this.remover.remove(victim, 'evict');
      else if (!shelf.takeOldest()) return;
    }
  }

  /** Ends a load as stale, with whatever has come to derive from it. It is a local matter, and is not spread. */
  discard(load: Load<Value>): void {
    if (load.isCurrent) this.remover.remove(load.slot, 'clear', undefined, true);
  }

  /** Discards a load that turns out to have an ancestor which changed. Callers who came after that load again. */
  spoilLate(load: Load<Value>): void {
    this.loads.lateSpoils++;
    this.discard(load);
  }

  /** For a key that is served from outside the graph. What is made from it could not be traced to its ancestors. */
  spoilReaders(key: string, mayHaveRead: (load: Load<Value>) => boolean): void {
    const slot = this.entries.graph.slotOf(key);
    const below = slot < 0 ? [] : this.entries.graph.childrenOf(slot).map((child) => this.loads.at(child));
    for (const load of below) if (load && mayHaveRead(load)) this.discard(load);
    this.loads.servedUntraced(key);
  }

  /** Passes on a failure that has no caller to reject. */
  report(error: unknown): void {
    try {
      (this.options.onError ?? console.error)(error);
    } catch (thrown) {
      console.error(error, thrown);
    }
  }

  impactOf(key: string): string[] {
    const { graph, values, expires } = this.entries;
    const now = this.now();
    const isCached = (each: number): boolean => values[each] !== undefined && !(expires && expires[each] <= now);
    const slot = graph.slotOf(key);
    const below = slot < 0 ? [] : graph.closureOf(slot).slots.slice(1);
    return below.filter(isCached).map((each) => graph.keys[each] as string);
  }

  /** Returns whether the key had a value. */
  invalidate(key: string, reason: RemovalReason, told?: ReadonlySet<string>): boolean {
    const slot = this.find(key);
    const hadValue = this.entries.values[slot] !== undefined;
    if (slot >= 0) this.remover.remove(slot, reason, told);
    else this.remover.removeUnknown(key, reason === 'delete');
    return hadValue;
  }

  clear(reason: RemovalReason): void {
    const { graph } = this.entries;
    this.loads.bypassing.clear();
    for (const slot of graph.keys.keys()) if (graph.keys[slot] !== undefined) this.remover.remove(slot, reason);
    this.entries.shelf?.purge();
    this.loads.forget();
  }

  close(): void {
    this.#lease = { serving: false };
    this.clear('clear');
    this.remover.flush();
  }

  purgeExpired(): void {
    if (this.entries.expires !== undefined)
      for (const key of this.entries.graph.keys) if (key !== undefined) this.find(key);
    this.entries.shelf?.purge(this.now());
  }
}
