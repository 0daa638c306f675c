import type { AsyncLocalStorage } from 'node:async_hooks';
import { ServicecutError } from '@servicecut/errors';
import type { FetchOptions } from '../options.js';
import type { LoadWatcher } from '../removal/remover.js';
import { type Entries, LOADING } from '../store/entries.js';
import type { Flight } from './flight.js';

/** Keys remembered as lately invalidated. Past this, older loads are discarded if they name a parent late. */
const MOST_JOURNAL = 100_000;

/**
 * By cache, the load that is discovering its parents. All caches share it, because in Node 20 each such store slows
 * every promise of the process, and is never collected.
 */
let discovery: AsyncLocalStorage<ReadonlyMap<unknown, { readonly isCurrent: boolean } | undefined>> | undefined;

/** Among a fetch's options, marks a memoized call. */
export const MEMOIZED: unique symbol = Symbol('memoized');

export interface Load<Value> {
  readonly slot: number;
  readonly key: string;
  /** Each with the journal's clock when it was linked. From then on, cascades find the load by themselves. */
  readonly parents: Map<string, number>;
  /** The journal's clock when it began. */
  readonly began: number;
  readonly flight: Flight<Value>;
  readonly isDiscovering: boolean;
  /** It is a memoized call, or was started beneath one. Every load that it starts discovers its parents too. */
  readonly isMemoized: boolean;
  /** How many have asked for it, the sum of the times at which they did, and the last of those. */
  readonly askers: { count: number; timeSum: number; last: number };
  /** False once it has ended or been invalidated, when its slot may be another's. */
  isCurrent: boolean;
  /** It was invalidated before its loader returned. */
  isStale: boolean;
}

/** The loads under way. A load is an edge from each of its parents, so cascades find it as they find entries. */
export class Loads<Value> implements LoadWatcher {
  /** Loads that go past a cache which cannot vouch for itself. They are shared, and never stored. */
  readonly bypassing: Map<string, Flight<Value>> = new Map();
  isWatching = false;
  /** How often a load has named a parent that had changed already. */
  lateSpoils = 0;
  readonly #entries: Entries<Value>;
  readonly #bySlot = new Map<number, Load<Value>>();
  readonly #journal = new Map<string, number>();
  /** Sources that were evicted. Their data is as it was, until they are set. */
  readonly #evicted = new Map<string, number>();
  /** Keys that a loader may have read, and whose ancestors or deadline are no longer known. */
  readonly #untraceable = new Map<string, number>();
  #watchers = 0;
  #clock = 0;
  #forgottenUntil = 0;

  constructor(entries: Entries<Value>) {
    this.#entries = entries;
  }

  /** Counts the changes made while loads were under way. */
  get clock(): number {
    return this.#clock;
  }

  at(slot: number): Load<Value> | undefined {
    return this.#bySlot.get(slot);
  }

  /** The load, still current, whose loader is running this code and asked to discover its parents. */
  get discovering(): Load<Value> | undefined {
    const load = this.isWatching ? discovery?.getStore()?.get(this) : undefined;
    return load?.isCurrent ? (load as Load<Value>) : undefined;
  }

  requireDiscovery(): void {
    const hooks = globalThis.process?.getBuiltinModule?.('node:async_hooks');
    if (!hooks)
      throw new ServicecutError('unavailable', 'discovering parents needs AsyncLocalStorage', {
        fix: 'Call dependsOn in the loader',
      });
    discovery ??= new hooks.AsyncLocalStorage();
  }

  /** Runs a loader so that its own nested reads, and no others, count for `load`. */
  within<Result>(load: Load<Value> | undefined, run: () => Result): Result {
    const outer = discovery?.getStore();
    return discovery && outer?.get(this) !== load ? discovery.run(new Map(outer).set(this, load), run) : run();
  }

  begin(slot: number, key: string, flight: Flight<Value>, options: FetchOptions): Load<Value> {
    const isMemoized = MEMOIZED in options || this.discovering?.isMemoized === true;
    const { graph } = this.#entries;
    const parents = new Map(graph.parentsOf(slot).map((parent) => [graph.keys[parent] as string, this.#clock]));
    const load = {
      slot,
      key,
      parents,
      began: this.#clock,
      flight,
      isDiscovering: isMemoized || Boolean(options.discoverParents),
      isMemoized,
      askers: { count: 0, timeSum: 0, last: 0 },
      isCurrent: true,
      isStale: false,
    };
    graph.raise(slot, LOADING);
    this.#bySlot.set(slot, load);
    this.isWatching = true;
    return load;
  }

  end(load: Load<Value>): void {
    load.isCurrent = false;
    this.#entries.graph.lower(load.slot, LOADING);
    this.#bySlot.delete(load.slot);
    this.rest();
  }

  /** Stops watching if nothing is under way. */
  rest(): void {
    const underWay = this.#bySlot.size + this.#watchers;
    this.isWatching = underWay + this.bypassing.size > 0;
    if (underWay === 0 && this.#journal.size + this.#evicted.size + this.#untraceable.size > 0) this.forget();
  }

  /** Keeps the journal while something other than a load is under way. That is given the clock at its start. */
  async watch<Result>(work: (began: number) => Promise<Result>): Promise<Result> {
    this.#watchers++;
    this.isWatching = true;
    try {
      return await work(this.#clock);
    } finally {
      this.#watchers--;
      this.rest();
    }
  }

  invalidated(key: string, loadingSlot: number): void {
    this.#note(this.#journal, key);
    this.bypassing.clear();
    const load = this.#bySlot.get(loadingSlot);
    if (load) this.end(load);
  }

  /** An evicted key's ancestors and deadline may be forgotten, which spoils a load that names it only afterwards. */
  evicted(slot: number): void {
    const { graph, expires } = this.#entries;
    const isSource = !graph.hasParents(slot) && !Number.isFinite(expires?.[slot]);
    this.#note(isSource ? this.#evicted : this.#untraceable, graph.keys[slot] as string);
  }

  /** The key was served from outside the graph, which spoils a load that names it only afterwards. */
  servedUntraced(key: string): void {
    if (this.#bySlot.size > 0) this.#note(this.#untraceable, key);
  }

  wasInvalidated(key: string, since: number): boolean {
    return (this.#journal.get(key) ?? this.#forgottenUntil) > since;
  }

  /** Setting a key that was evicted is a replacement, for the loads that could have read it. */
  admitted(key: string): void {
    const evictedAt = this.#evicted.get(key) ?? 0;
    if (evictedAt > (this.#journal.get(key) ?? 0)) this.#journal.set(key, evictedAt);
  }

  /** Whether any of these parents, or an ancestor of one, may have changed before the load was linked to it. */
  mayHaveChanged(keys: readonly string[], { began, parents }: Load<Value>): boolean {
    if (this.#clock === began) return false;
    const { graph } = this.#entries;
    const above = new Set(keys.filter((key) => parents.get(key) !== began));
    for (const key of above) {
      if (this.wasInvalidated(key, began) || (this.#untraceable.get(key) ?? 0) > began) return true;
      const slot = graph.slotOf(key);
      if (slot >= 0) for (const parent of graph.parentsOf(slot)) above.add(graph.keys[parent] as string);
    }
    return false;
  }

  /** From now on, any key may have changed before now. */
  forget(): void {
    this.#forgottenUntil = ++this.#clock;
    this.#journal.clear();
    this.#evicted.clear();
    this.#untraceable.clear();
  }

  #note(journal: Map<string, number>, key: string): void {
    if (journal.size >= MOST_JOURNAL) this.forget();
    journal.set(key, ++this.#clock);
  }
}
