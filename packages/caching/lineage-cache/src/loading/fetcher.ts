import { checkParents } from '../checks.js';
import { channelNamed } from '../diagnostics.js';
import type { Lineage } from '../lineage.js';
import type { FetchOptions, Loader } from '../options.js';
import type { Load } from './loads.js';

/** Runs loads: one for each key, stored only if nothing above it was invalidated on the way. */
export class Fetcher<Value> {
  readonly #lineage: Lineage<Value>;
  readonly #cache: unknown;
  readonly #channel = channelNamed('load');

  constructor(cache: unknown, lineage: Lineage<Value>) {
    this.#cache = cache;
    this.#lineage = lineage;
  }

  /** Makes a key that is being read a parent of the load that reads it, if that load asked. */
  noteRead(key: string): void {
    const load = this.#lineage.loads.discovering;
    if (load && load.key !== key) this.#addParents(load, [key]);
  }

  /** For a key that has no value. `asked` is the journal's clock when the caller came, and `retry` fetches again. */
  load(
    key: string,
    loader: Loader<Value>,
    options: FetchOptions,
    asked: number,
    retry: () => Promise<Value>,
  ): Promise<Value> {
    const lineage = this.#lineage;
    const { loads, entries, stats } = lineage;
    const parents = options.parents ?? [];
    if (options.discoverParents) loads.requireDiscovery();
    lineage.admitParents(key, loads.discovering?.key === key ? [key] : parents);
    const slot = entries.slotFor(key);
    const shared = loads.at(slot);
    if (shared) {
      this.#dependLate(shared, parents);
      if (!shared.isCurrent) return this.load(key, loader, options, asked, retry);
      stats.sharedLoads++;
      this.#noteAsker(shared);
      if (asked <= shared.began) return shared.promise;
      // What was invalidated before this caller came may yet turn out to be an ancestor.
      const { lateSpoils } = loads;
      return shared.promise.then((value) => (shared.isStale && loads.lateSpoils > lateSpoils ? retry() : value));
    }
    let start = (_: Promise<Value>): void => {};
    // The promise must exist before the loader runs, because the loader may come back to the cache at once.
    const load = loads.begin(slot, key, new Promise((resolve) => (start = resolve)));
    for (const parent of parents) this.#link(load, parent);
    stats.loads++;
    start(this.#run(load, loader, options));
    return load.promise;
  }

  /** Loads past the cache. Whatever reads the result cannot know its ancestors, and so is not stored either. */
  bypass(key: string, loader: Loader<Value>): Promise<Value> {
    const { loads, stats } = this.#lineage;
    if (loads.discovering) this.#discard(loads.discovering);
    const shared = loads.bypassing.get(key);
    stats[shared ? 'sharedLoads' : 'loads']++;
    if (shared) return shared;
    const promise: Promise<Value> = (async (): Promise<Value> => loader(key, { dependsOn: checkParents }))().finally(
      () => {
        if (loads.bypassing.get(key) === promise) loads.bypassing.delete(key);
        loads.rest();
      },
    );
    loads.bypassing.set(key, promise);
    loads.rest();
    return promise;
  }

  async #run(load: Load<Value>, loader: Loader<Value>, options: FetchOptions): Promise<Value> {
    const lineage = this.#lineage;
    const { key, slot } = load;
    const began = this.#noteAsker(load);
    let outcome: 'stored' | 'discarded' | 'empty' | 'failed' = 'failed';
    try {
      const dependsOn = (parents: readonly string[]): void => {
        this.#dependLate(load, parents);
        lineage.remover.finish();
      };
      const value = await lineage.loads.within(options.discoverParents ? load : undefined, () =>
        loader(key, { dependsOn }),
      );
      const size = value === undefined ? 0 : lineage.sizeOf(key, value, options);
      lineage.find(key);
      load.isStale = !load.isCurrent;
      outcome = value === undefined ? 'empty' : load.isCurrent ? 'stored' : 'discarded';
      if (outcome === 'discarded') lineage.stats.discardedLoads++;
      if (outcome !== 'stored') return value;
      lineage.loads.end(load);
      lineage.store(slot, value, size, options.ttl);
      const [now, { count, timeSum, last }] = [lineage.preciseNow(), load.askers];
      lineage.entries.loaded(slot, {
        duration: now - began,
        delay: Math.max(0, count * now - timeSum),
        idle: now - last,
      });
      return value;
    } finally {
      if (load.isCurrent) {
        lineage.loads.end(load);
        lineage.entries.release(slot);
      }
      if (this.#channel.hasSubscribers)
        this.#channel.publish({ cache: this.#cache, key, outcome, ms: lineage.preciseNow() - began });
      lineage.remover.finishUnattended();
    }
  }

  #noteAsker({ askers }: Load<Value>): number {
    askers.count++;
    askers.last = this.#lineage.preciseNow();
    askers.timeSum += askers.last;
    return askers.last;
  }

  /** For parents whose data may have been read before now. */
  #dependLate(load: Load<Value>, parents: readonly string[]): void {
    checkParents(parents);
    const { loads } = this.#lineage;
    this.#addParents(
      load,
      parents.filter((parent) => !load.parents.has(parent)),
    );
    if (!loads.mayHaveChanged(parents, load)) return;
    loads.lateSpoils++;
    this.#discard(load);
  }

  #addParents(load: Load<Value>, parents: readonly string[]): void {
    if (load.isCurrent) this.#lineage.admitParents(load.key, parents);
    if (load.isCurrent) for (const parent of parents) this.#link(load, parent);
  }

  #link(load: Load<Value>, parent: string): void {
    if (load.parents.has(parent)) return;
    load.parents.set(parent, this.#lineage.loads.clock);
    this.#lineage.link(parent, load.slot);
  }

  /** Ends a load as stale, with whatever has come to derive from it. It is a local matter, and is not spread. */
  #discard(load: Load<Value>): void {
    if (load.isCurrent) this.#lineage.remover.remove(load.slot, 'clear');
  }
}
