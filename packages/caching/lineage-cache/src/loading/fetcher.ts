import { checkFetchOptions, checkKey, checkLoader } from '../checks.js';
import type { Lineage } from '../lineage.js';
import type { FetchOptions, Loader } from '../options.js';
import type { Backing } from './backing.js';
import type { Load } from './loads.js';
import { Patience } from './patience.js';
import { Runner, type Ticket } from './runner.js';

/** A fetch from its caller's side, for both caches: a hit, a stale value, or a wait for a load. */
export class Fetcher<Value> {
  readonly #lineage: Lineage<Value>;
  readonly #runner: Runner<Value>;
  readonly #closing = new AbortController();

  constructor(cache: object, lineage: Lineage<Value>, backing?: Backing<Value>) {
    this.#lineage = lineage;
    this.#runner = new Runner(cache, lineage, backing, (reader, key, loader, options) =>
      this.fetch(key, loader, options, reader),
    );
  }

  /** `reader` is the load whose loader asks, if that is known without discovery. */
  async fetch(key: string, loader: Loader<Value>, options: FetchOptions = {}, reader?: Load<Value>): Promise<Value> {
    checkKey(key);
    checkLoader(loader);
    checkFetchOptions(options);
    if (reader) this.#runner.addParents(reader, [key]);
    const value = this.hit(key);
    return value !== undefined ? value : this.miss(key, loader, options, reader);
  }

  /** Makes a key that is being read a parent of the load that reads it, if that load asked. */
  noteRead(key: string): void {
    const load = this.#lineage.loads.discovering;
    if (load && load.key !== key) this.#runner.addParents(load, [key]);
  }

  /** As `noteRead`, for a question that only a memoized function is taken to depend on. */
  noteTest(key: string): void {
    if (this.#lineage.loads.discovering?.isMemoized) this.noteRead(key);
  }

  /** Gives up the renewals that run in the background. */
  close(): void {
    this.#closing.abort();
  }

  /** The value in memory. A miss is not counted, since a slower tier may yet have the key. */
  hit(key: string): Value | undefined {
    const lineage = this.#lineage;
    if (lineage.loads.isWatching) this.noteRead(key);
    const slot = lineage.findValue(key);
    let value: Value | undefined;
    if (slot >= 0) {
      value = lineage.entries.values[slot];
      lineage.stats.hits++;
      lineage.entries.hit(slot);
    }
    lineage.remover.finishUnattended();
    return value;
  }

  async miss(key: string, loader: Loader<Value>, options: FetchOptions, asker?: Load<Value>): Promise<Value> {
    const { loads, stats, options: defaults } = this.#lineage;
    const { timeout = defaults.timeout, signal, staleIfError = defaults.staleIfError } = options;
    const reader = asker ?? loads.discovering;
    // A loader waits for a fresh parent, since what it made from a stale one could not be stored.
    const grace = reader ? 0 : (options.staleWhileRevalidate ?? defaults.staleWhileRevalidate);
    const asked = loads.clock;
    // A loader that everyone has given up on must not keep its own fetches alive.
    const signals = [signal, reader?.flight.signal].filter((each) => each !== undefined);
    for (const each of signals) each.throwIfAborted();
    const patience = new Patience(key, timeout, signals);
    let ticket: Ticket<Value> | undefined;
    try {
      for (let isFirst = true; ; isFirst = false) {
        // Since the miss, a callback may have set the key, or the replica may have caught up.
        const slot = this.#lineage.findValue(key);
        if (slot >= 0) {
          if (isFirst) stats.misses++;
          return this.#lineage.entries.values[slot] as Value;
        }
        ticket = this.#runner.join(key, loader, options);
        const { flight, load, isShared } = ticket;
        const { lateSpoils } = loads;
        let stale = this.#stale(key, grace);
        const isFound = stale === undefined && flight.lookup !== undefined && (await patience.wait(flight.lookup));
        if (!isFound) stale ??= this.#stale(key, grace);
        if (isFirst) stats[isFound || stale !== undefined ? 'hits' : 'misses']++;
        if (stale !== undefined) {
          if (!flight.isRevalidating) void this.#revalidate(key, ticket, timeout);
          return stale;
        }
        if (isShared && !isFound) stats.sharedLoads++;
        const value = await patience.wait(flight.promise);
        // What was invalidated before this caller came may have turned out to be an ancestor.
        if (!(load?.isStale && asked > load.began && loads.lateSpoils > lateSpoils)) return value;
        flight.waiters--;
        ticket = undefined;
      }
    } catch (error) {
      if (ticket && patience.isOver) this.#runner.giveUp(ticket, error);
      const stale =
        ticket && !signals.some(({ aborted }) => aborted) ? this.#stale(key, staleIfError, reader) : undefined;
      if (stale === undefined) throw error;
      this.#lineage.report(error);
      return stale;
    } finally {
      if (ticket) ticket.flight.waiters--;
      patience.end();
      this.#lineage.remover.finishUnattended();
    }
  }

  /** Takes a value from the shelf, to be served. */
  #stale(key: string, grace = 0, reader?: Load<Value>): Value | undefined {
    const lineage = this.#lineage;
    const value = grace > 0 && lineage.isServing ? lineage.entries.shelf?.find(key, lineage.now(), grace) : undefined;
    if (value === undefined) return undefined;
    lineage.stats.staleHits++;
    // A load that discovers its parents would be `reader` if it were the one that asks.
    lineage.spoilReaders(key, (load) => load === reader || !load.isDiscovering);
    return value;
  }

  async #revalidate(key: string, ticket: Ticket<Value>, timeout?: number): Promise<void> {
    const { flight } = ticket;
    const patience = new Patience(key, timeout, [this.#closing.signal]);
    flight.isRevalidating = true;
    flight.waiters++;
    try {
      await patience.wait(flight.promise);
    } catch (error) {
      if (patience.isOver) this.#runner.giveUp(ticket, error);
      if (!this.#closing.signal.aborted) this.#lineage.report(error);
    } finally {
      flight.waiters--;
      patience.end();
    }
  }
}
