// Every removal goes through here: it is logged, then made as one step, then spread, and only then reported.

import { channelNamed } from '../diagnostics.js';
import type { CacheStats, Removal, RemovalReason } from '../options.js';
import type { Settings } from '../settings.js';
import { BUSY, type Entries, EVICTED, LOADING } from '../store/entries.js';
import type { Closure } from '../store/graph.js';
import { auditEntriesOf } from './audit-entries.js';
import { Backlog, type Chore } from './backlog.js';

interface Report<Value> extends Chore, Removal<Value | undefined> {
  readonly slot: number;
}

/** Told of each key that is invalidated, as against evicted, with its slot if that has a load under way. */
export interface LoadWatcher {
  readonly isWatching: boolean;
  invalidated(key: string, loadingSlot: number): void;
  evicted(slot: number): void;
}

export class Remover<Value> {
  readonly #entries: Entries<Value>;
  readonly #options: Settings<Value>;
  readonly #counts: CacheStats['removals'];
  readonly #loads: LoadWatcher;
  readonly #cache: unknown;
  readonly #backlog: Backlog<Report<Value>>;
  readonly #channel = channelNamed('remove');
  readonly #isPlain: boolean;
  readonly #failures: unknown[] = [];
  #toSpread: string[] = [];
  #hasLooseEnds = false;

  constructor(
    cache: unknown,
    entries: Entries<Value>,
    options: Settings<Value>,
    counts: CacheStats['removals'],
    loads: LoadWatcher,
  ) {
    this.#cache = cache;
    this.#entries = entries;
    this.#options = options;
    this.#counts = counts;
    this.#loads = loads;
    this.#isPlain = !(options.onRemove || options.audit || options.replica);
    this.#backlog = new Backlog(
      options.cascade ?? {},
      (report) => this.#report(report),
      () => this.finishUnattended(),
    );
  }

  /** Removes a slot's value and all that descends from it. `told` are keys that other replicas know of already. */
  remove(root: number, reason: RemovalReason, told?: ReadonlySet<string>, keepsStale = false): void {
    const entries = this.#entries;
    const touchesShelf = reason === 'expire' || (entries.shelf !== undefined && !keepsStale);
    if (this.#isPlain && !entries.graph.hasChildren(root) && !this.#channel.hasSubscribers) {
      if (touchesShelf) this.#tellShelf(root, reason);
      if (entries.empty(root) !== undefined) this.#counts[reason]++;
      if (this.#loads.isWatching) this.#tellLoads(root, reason);
      this.#detach(root, reason);
      entries.release(root);
      return;
    }
    // An entry that was never kept takes nothing with it, and nor does one that a slower tier still has.
    const isAlone = reason === 'reject' || (reason === 'evict' && this.#options.isFront);
    const closure = isAlone ? { slots: [root], generationEnds: [1] } : entries.graph.closureOf(root);
    const { slots, generationEnds } = closure;
    const cause = entries.graph.keys[root] as string;
    const spreads =
      this.#options.replica &&
      (reason === 'delete' || reason === 'replace' || told || (reason === 'evict' && this.#options.spreadEvictions));
    this.#hasLooseEnds = true;
    this.#log(closure, cause, reason);
    for (let at = 0, generation = 0; at < slots.length; at++) {
      if (at === generationEnds[generation]) generation++;
      const slot = slots[at];
      const key = entries.graph.keys[slot] as string;
      if (touchesShelf) this.#tellShelf(slot, reason);
      const value = entries.empty(slot);
      if (value !== undefined) this.#counts[reason]++;
      if (this.#loads.isWatching) this.#tellLoads(slot, reason);
      // Others may know descendants of these that we do not, and we of theirs.
      if (spreads && !told?.has(key)) this.#toSpread.push(key);
      this.#backlog.push({ slot, generation, key, value, reason, cause });
    }
    for (let at = slots.length - 1; at >= 0; at--) this.#detach(slots[at], reason);
    // Freeing a slot of the cascade is left to its report, which may be staged.
    const freeOthers = (slot: number): void => {
      if (isAlone ? slot !== root : !entries.graph.isInLastClosure(slot)) entries.free(slot);
    };
    for (let at = slots.length - 1; at >= 0 && reason !== 'reject'; at--) entries.prune(slots[at], freeOthers);
  }

  /** Removes what the policy gave up. Most victims have no relatives and no listener, and that is a full cache's hot path. */
  evict(victim: number): void {
    const isUnheard = this.#isPlain && !this.#loads.isWatching && !this.#channel.hasSubscribers;
    if (isUnheard && this.#entries.graph.isLoose(victim)) {
      this.#entries.dropLoose(victim);
      this.#counts.evict++;
    } else this.remove(victim, 'evict');
  }

  /** Invalidates a key that has no slot here. Loads and other replicas may still depend on it. */
  removeUnknown(key: string, spreads: boolean): void {
    this.#entries.shelf?.invalidate(key);
    if (this.#loads.isWatching) this.#loads.invalidated(key, -1);
    if (!spreads || !this.#options.replica) return;
    this.#toSpread.push(key);
    this.#hasLooseEnds = true;
  }

  /** Ends an operation: spreads and reports its removals, and throws what went wrong in that. */
  finish(): void {
    if (!this.#hasLooseEnds) return;
    this.#hasLooseEnds = false;
    const keys = this.#toSpread;
    this.#toSpread = [];
    if (keys.length > 0) this.#attempt(() => this.#options.replica?.invalidate(keys));
    this.#backlog.settle();
    // An operation made from a callback leaves the failures to the one that called back.
    const failures = this.#backlog.isWorking ? [] : this.#failures.splice(0);
    if (failures.length > 0) throw failures.length === 1 ? failures[0] : new AggregateError(failures);
  }

  finishUnattended(): void {
    try {
      this.#hasLooseEnds ||= this.#failures.length > 0;
      this.finish();
    } catch (error) {
      (this.#options.onError ?? console.error)(error);
    }
  }

  flush(): void {
    this.#backlog.drain();
    this.#hasLooseEnds = true;
    this.finish();
  }

  #tellShelf(slot: number, reason: RemovalReason): void {
    const entries = this.#entries;
    if (reason === 'expire') entries.shelve(slot, (this.#options.now ?? Date.now)());
    else if (reason !== 'evict' && reason !== 'reject') entries.shelf?.invalidate(entries.graph.keys[slot] as string);
  }

  /** Comes before any edge is cut, since that can free a slot and its key. */
  #tellLoads(slot: number, reason: RemovalReason): void {
    const { graph } = this.#entries;
    if (reason === 'evict' || reason === 'reject') this.#loads.evicted(slot);
    else this.#loads.invalidated(graph.keys[slot] as string, graph.has(slot, LOADING) ? slot : -1);
  }

  /** An evicted slot keeps its edges and its load, so that a later invalidation still finds both. */
  #detach(slot: number, reason: RemovalReason): void {
    const entries = this.#entries;
    const { graph } = entries;
    if (reason !== 'replace' || !graph.has(slot, BUSY)) entries.setPinned(slot, false);
    if (reason === 'evict' || reason === 'reject') {
      graph.raise(slot, EVICTED);
      return;
    }
    graph.lower(slot, EVICTED);
    entries.unlink(slot);
  }

  #log(closure: Closure, candidate: string, reason: RemovalReason): void {
    const { audit, cascade = {}, now = Date.now } = this.#options;
    if (!audit || closure.slots.every((slot) => this.#entries.values[slot] === undefined)) return;
    // A log that cannot be written is no reason to go on serving what is stale.
    this.#attempt(() =>
      audit.append(auditEntriesOf(this.#entries, closure, { candidate, reason, tier: 'fast', time: now() }, cascade)),
    );
  }

  #report({ slot, key, value, reason, cause }: Report<Value>): void {
    this.#entries.free(slot);
    if (value === undefined) return;
    const { onRemove } = this.#options;
    if (this.#channel.hasSubscribers) this.#channel.publish({ cache: this.#cache, key, reason, cause });
    if (onRemove) this.#attempt(() => onRemove({ key, value, reason, cause }));
  }

  #attempt(action: () => void): void {
    try {
      action();
    } catch (error) {
      this.#failures.push(error);
    }
  }
}
