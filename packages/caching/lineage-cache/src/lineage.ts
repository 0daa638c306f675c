// The operations that change a cache, on slots. LineageCache puts keys, checks and promises around them.
import { badArgument, quote, ServicecutError } from '@servicecut/errors';
import { policyNamed } from '@servicecut/policies';
import { checkParents } from './checks.js';
import { Loads } from './loading/loads.js';
import type { CacheStats, EntryOptions, LineageOptions, RemovalReason } from './options.js';
import { Remover } from './removal/remover.js';
import { BUSY, Entries, EVICTED, LOADING } from './store/entries.js';

export class Lineage<Value> {
  readonly entries: Entries<Value>;
  readonly loads: Loads<Value>;
  readonly remover: Remover<Value>;
  readonly now: () => number;
  readonly preciseNow: () => number;
  readonly stats: CacheStats = {
    hits: 0,
    misses: 0,
    loads: 0,
    sharedLoads: 0,
    discardedLoads: 0,
    removals: { evict: 0, delete: 0, clear: 0, replace: 0, expire: 0, remote: 0, reject: 0 },
  };
  readonly #options: LineageOptions<Value>;
  readonly #max: number;
  readonly #maxSize: number;

  constructor(cache: unknown, options: LineageOptions<Value>) {
    const { max, maxSize, policy, spareParents = policy === undefined } = options;
    this.#options = options;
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

  /** A key's slot, or -1. If it is past its time, it goes first, with the ancestor that it is due with. */
  find(key: string): number {
    const { graph, expires } = this.entries;
    const slot = graph.slotOf(key);
    if (expires === undefined || slot < 0 || expires[slot] === Number.POSITIVE_INFINITY) return slot;
    const now = this.now();
    if (expires[slot] > now) return slot;
    this.remover.remove(this.entries.expiredRoot(slot, now), 'expire');
    return graph.slotOf(key);
  }

  /** Refuses parents that are not keys or would close a cycle. Like `find`, it removes any that are past their time. */
  admitParents(key: string, parents: readonly string[]): void {
    const { graph } = this.entries;
    checkParents(parents);
    if (this.entries.expires !== undefined) for (const parent of parents) this.find(parent);
    const slot = graph.slotOf(key);
    const mayDescend = slot >= 0 && graph.hasChildren(slot);
    for (const parent of parents) {
      const above = mayDescend ? graph.slotOf(parent) : -1;
      if (parent === key || (above >= 0 && graph.descends(above, slot))) {
        throw new ServicecutError(
          'bad-argument',
          `${quote(key)} cannot derive from ${quote(parent)}, which would make a cycle`,
        );
      }
    }
  }

  link(parent: string, child: number): void {
    this.entries.link(this.entries.slotFor(parent), child);
  }

  sizeOf(key: string, value: Value, options?: EntryOptions): number {
    if (this.#options.maxSize === undefined) return 1;
    const size = options?.size ?? this.#options.sizeOf?.(value, key);
    if (Number.isSafeInteger(size) && (size as number) > 0) return size as number;
    throw badArgument(`the size of ${quote(key)}`, 'a whole number above 0', size);
  }

  set(key: string, value: Value, size: number, options?: EntryOptions): void {
    const { entries } = this;
    const { graph } = entries;
    const parents = options?.parents;
    if (parents !== undefined) this.admitParents(key, parents);
    let slot = this.find(key);
    const isNew = slot < 0;
    if (isNew) slot = entries.add(key);
    graph.raise(slot, BUSY);
    // A key that is only known as a parent is being admitted, not changed.
    const replaces =
      !isNew && (entries.values[slot] !== undefined || graph.has(slot, LOADING | EVICTED) || graph.hasParents(slot));
    if (replaces) this.#replace(slot, parents);
    else if (this.loads.isWatching) this.loads.admitted(key);
    if (parents !== undefined)
      for (const parent of parents.length > 1 ? new Set(parents) : parents) this.link(parent, slot);
    this.store(slot, value, size, options?.ttl);
    if (replaces) entries.hit(slot);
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

  /** Puts a value in an empty slot whose edges are in place, and evicts until it fits. */
  store(slot: number, value: Value, size: number, ttl = this.#options.ttl): void {
    const { entries } = this;
    const { graph } = entries;
    graph.raise(slot, BUSY);
    entries.fill(slot, value, size);
    if (ttl !== undefined) entries.expireBy(slot, this.now() + ttl);
    if (size > this.#maxSize) this.remover.remove(slot, 'reject');
    else entries.policy.miss?.(slot);
    while (entries.count > this.#max || entries.totalSize > this.#maxSize) {
      const victim = entries.takeVictim(slot);
      this.remover.remove(victim < 0 ? slot : victim, victim < 0 ? 'reject' : 'evict');
    }
    graph.lower(slot, BUSY);
    if (entries.values[slot] === undefined) entries.release(slot);
    else entries.rank(slot);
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
  }

  purgeExpired(): void {
    if (this.entries.expires !== undefined)
      for (const key of this.entries.graph.keys) if (key !== undefined) this.find(key);
  }
}
