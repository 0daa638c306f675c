import { checkParents } from '../checks.js';
import { channelNamed, loaderWrappers } from '../diagnostics.js';
import type { Lineage } from '../lineage.js';
import type { FetchOptions, LoadContext, Loader } from '../options.js';
import type { Backing, Visit } from './backing.js';
import { Flight } from './flight.js';
import type { Load } from './loads.js';

/** One caller's place among the waiters of a flight. There is no load if the flight goes past the cache. */
export interface Ticket<Value> {
  readonly key: string;
  readonly flight: Flight<Value>;
  readonly load?: Load<Value>;
  readonly isShared: boolean;
}

type NestedFetch<Value> = (
  reader: Load<Value> | undefined,
  key: string,
  loader: Loader<Value>,
  options?: FetchOptions,
) => Promise<Value>;

/** Runs loads: one for each key, stored only if nothing above it was invalidated on the way. */
export class Runner<Value> {
  readonly #cache: object;
  readonly #lineage: Lineage<Value>;
  readonly #backing: Backing<Value> | undefined;
  readonly #fetch: NestedFetch<Value>;
  readonly #channel = channelNamed('load');

  constructor(cache: object, lineage: Lineage<Value>, backing: Backing<Value> | undefined, fetch: NestedFetch<Value>) {
    this.#cache = cache;
    this.#lineage = lineage;
    this.#backing = backing;
    this.#fetch = fetch;
  }

  /** Joins or starts the load of a key that has no value to serve. */
  join(key: string, loader: Loader<Value>, options: FetchOptions): Ticket<Value> {
    const lineage = this.#lineage;
    try {
      const isHeld = lineage.entries.values[lineage.find(key)] !== undefined;
      const ticket = isHeld || !lineage.isServing ? this.#bypass(key, loader) : this.#load(key, loader, options);
      ticket.flight.waiters++;
      return ticket;
    } finally {
      lineage.remover.finishUnattended();
    }
  }

  /** For a waiter whose patience is over. The last one takes the load along. */
  giveUp({ key, flight, load }: Ticket<Value>, reason: unknown): void {
    flight.isOverdue = true;
    if (flight.waiters > 1) return;
    if (load) this.#abandon(load);
    else this.#endBypass(key, flight);
    flight.abort(reason);
  }

  addParents(load: Load<Value>, parents: readonly string[]): void {
    if (load.isCurrent) this.#lineage.admitParents(load.key, parents);
    if (load.isCurrent) for (const parent of parents) this.#link(load, parent);
  }

  #load(key: string, loader: Loader<Value>, options: FetchOptions): Ticket<Value> {
    const lineage = this.#lineage;
    const { loads, entries } = lineage;
    const parents = options.parents ?? [];
    if (options.discoverParents) loads.requireDiscovery();
    lineage.admitParents(key, loads.discovering?.key === key ? [key] : parents);
    const slot = entries.slotFor(key);
    const shared = loads.at(slot);
    if (shared) {
      if (shared.flight.isOverdue) lineage.discard(shared);
      else this.#dependLate(shared, parents);
      if (!shared.isCurrent) return this.#load(key, loader, options);
      this.#noteAsker(shared);
      return { key, flight: shared.flight, load: shared, isShared: true };
    }
    const load = loads.begin(slot, key, new Flight(), options);
    for (const parent of parents) this.#link(load, parent);
    load.flight.start(this.#run(load, loader, options));
    return { key, flight: load.flight, load, isShared: false };
  }

  /** Loads past the cache. Whatever reads the result cannot know its ancestors, and so is not stored either. */
  #bypass(key: string, loader: Loader<Value>): Ticket<Value> {
    const { loads } = this.#lineage;
    if (loads.discovering) this.#lineage.discard(loads.discovering);
    const shared = loads.bypassing.get(key);
    this.#lineage.spoilReaders(key, () => true);
    if (shared && !shared.isOverdue) return { key, flight: shared, isShared: true };
    const flight = new Flight<Value>();
    loads.bypassing.set(key, flight);
    loads.rest();
    const run = async (): Promise<Value> => this.#call(key, loader, flight, undefined);
    flight.start(run().finally(() => this.#endBypass(key, flight)));
    return { key, flight, isShared: false };
  }

  #endBypass(key: string, flight: Flight<Value>): void {
    const { loads } = this.#lineage;
    if (loads.bypassing.get(key) === flight) loads.bypassing.delete(key);
    loads.rest();
  }

  async #run(load: Load<Value>, loader: Loader<Value>, options: FetchOptions): Promise<Value> {
    const lineage = this.#lineage;
    const { key, slot, flight } = load;
    const began = this.#noteAsker(load);
    let outcome: 'stored' | 'discarded' | 'empty' | 'failed' = 'failed';
    let isFound = false;
    try {
      const visit = this.#backing && (await this.#open(this.#backing, load, options));
      isFound = visit?.found !== undefined;
      const call = (): Value | Promise<Value> => this.#call(key, loader, flight, load);
      const value = isFound
        ? (visit?.found as Value)
        : await lineage.loads.within(load.isDiscovering ? load : undefined, call);
      const size = value === undefined ? 0 : lineage.sizeOf(key, value, options);
      lineage.find(key);
      if (load.isCurrent) lineage.entries.shelf?.take(key);
      if (load.isCurrent && value !== undefined && !isFound) {
        lineage.startAgeing(slot, options);
        if (visit && !(await visit.save(value))) lineage.discard(load);
      }
      if (load.isCurrent && value === undefined && visit?.dropStale) await visit.dropStale();
      load.isStale = !load.isCurrent;
      outcome = value === undefined ? 'empty' : load.isCurrent ? 'stored' : 'discarded';
      if (outcome === 'discarded' && !isFound) lineage.stats.discardedLoads++;
      if (outcome !== 'stored') return value;
      lineage.loads.end(load);
      lineage.store(slot, value, size, options);
      const [now, { count, timeSum, last }] = [lineage.preciseNow(), load.askers];
      lineage.entries.loaded(slot, {
        duration: now - began,
        delay: Math.max(0, count * now - timeSum),
        idle: now - last,
      });
      return value;
    } finally {
      this.#abandon(load);
      if (this.#channel.hasSubscribers && !isFound)
        this.#channel.publish({ cache: this.#cache, key, outcome, ms: lineage.preciseNow() - began });
      lineage.remover.finishUnattended();
    }
  }

  #open(backing: Backing<Value>, load: Load<Value>, options: FetchOptions): Promise<Visit<Value>> {
    const opened = backing.open(load, options);
    load.flight.lookup = opened.then(
      ({ found }) => found !== undefined,
      () => false,
    );
    return opened;
  }

  #call(key: string, loader: Loader<Value>, flight: Flight<Value>, load?: Load<Value>): Value | Promise<Value> {
    flight.throwIfAborted();
    const context: LoadContext<Value> = {
      dependsOn: (parents) => {
        checkParents(parents);
        if (load) this.#dependLate(load, parents);
        this.#lineage.remover.finish();
      },
      fetch: (parent, parentLoader, options) => this.#fetch(load, parent, parentLoader, options),
      get signal() {
        return flight.signal;
      },
    };
    this.#lineage.stats.loads++;
    const wrap = loaderWrappers.get(this.#cache);
    return wrap ? wrap(key, () => loader(key, context)) : loader(key, context);
  }

  /** Ends a load that stores nothing. */
  #abandon(load: Load<Value>): void {
    if (!load.isCurrent) return;
    this.#lineage.loads.end(load);
    this.#lineage.entries.release(load.slot);
  }

  #noteAsker({ askers }: Load<Value>): number {
    askers.count++;
    askers.last = this.#lineage.preciseNow();
    askers.timeSum += askers.last;
    return askers.last;
  }

  /** For parents whose data may have been read before now. */
  #dependLate(load: Load<Value>, parents: readonly string[]): void {
    this.addParents(
      load,
      parents.filter((parent) => !load.parents.has(parent)),
    );
    if (this.#lineage.loads.mayHaveChanged(parents, load)) this.#lineage.spoilLate(load);
  }

  #link(load: Load<Value>, parent: string): void {
    if (load.parents.has(parent)) return;
    load.parents.set(parent, this.#lineage.loads.clock);
    this.#lineage.link(parent, load.slot);
  }
}
