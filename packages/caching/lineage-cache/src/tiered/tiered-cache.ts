import { badArgument, ServicecutError } from '@servicecut/errors';
import { checkEntryOptions, checkKey, checkOptions, checkPositive } from '../checks.js';
import { Lineage } from '../lineage.js';
import { Fetcher } from '../loading/fetcher.js';
import { memoized } from '../loading/memoize.js';
import type { FetchOptions, MemoizeOptions, Removal } from '../options.js';
import { AuditTrail } from './audit-trail.js';
import { Breaker } from './breaker.js';
import { FastTier } from './fast-tier.js';
import { Group } from './group.js';
import type { TieredEntryOptions, TieredLoader, TieredOptions, TieredStats } from './options.js';
import { Order } from './order.js';
import { Reader } from './reader.js';
import { SlowTier } from './slow-tier.js';
import { longestLife, type Tiers } from './tiers.js';
import { Witness } from './witness.js';
import { Writer } from './writer.js';

const STORE_TIMEOUT_MS = 750;

/**
 * A {@link LineageCache} in front of a slower store. Every entry is in the store; the fast tier holds some as well.
 *
 * @example
 * ```js
 * import { TieredCache } from '@servicecut/lineage-cache';
 * import { Keyv } from 'keyv';
 *
 * const cache = new TieredCache({ max: 1, store: new Keyv() });
 * await cache.set('user:1', 'Ada');
 * await cache.set('user:2', 'Grace');
 * console.log(await cache.get('user:1'), cache.fastSize); // => Ada 1
 * cache.close();
 * ```
 */
export class TieredCache<Value = unknown> {
  readonly #tiers: Tiers<Value>;
  readonly #group: Group;
  readonly #trail: AuditTrail<Value>;
  readonly #reader: Reader<Value>;
  readonly #writer: Writer<Value>;
  readonly #fetcher: Fetcher<Value>;

  constructor(options: TieredOptions<Value>) {
    checkTieredOptions(options);
    const { store, storeTimeout = STORE_TIMEOUT_MS, audit, replica, ...rest } = options;
    this.#group = new Group(replica, {
      onInvalidate: (keys, isStored) => this.#hear(keys, isStored),
      onLoss: () => this.#distrustStore(),
    });
    const lineage = new Lineage<Value>(this, {
      ...rest,
      isFront: true,
      spareParents: false,
      replica: replica && this.#group,
      onRemove: audit && (({ key, reason }: Removal<Value>): void => this.#trail.logDemotion(key, reason)),
    });
    const slow = new SlowTier<Value>(lineage.now);
    this.#trail = new AuditTrail(audit, lineage, () => slow.tokens.tick());
    this.#tiers = {
      lineage,
      slow,
      fast: new FastTier(lineage, (key) => this.#trail.logLoss(key)),
      order: new Order(),
      witness: new Witness(slow.tokens.owner),
      breaker: new Breaker(store, storeTimeout, {
        report: (error) => lineage.report(error),
        catchUp: (session) => this.#writer.payOwed(session),
        isBehind: () => this.#writer.owed.size > 0,
      }),
    };
    longestLife(this.#tiers);
    this.#writer = new Writer(this.#tiers, this.#group, this.#trail);
    this.#reader = new Reader(this.#tiers, () => this.#distrustStore());
    this.#fetcher = new Fetcher(this, lineage, this.#reader);
  }

  /** The number of entries in the fast tier. */
  get fastSize(): number {
    return this.#tiers.lineage.entries.count;
  }

  get stats(): TieredStats {
    const { lineage, breaker } = this.#tiers;
    return { ...structuredClone(lineage.stats), promotions: this.#reader.promotions, storeErrors: breaker.failures };
  }

  /** The value from either tier. While the store is down, a key that is not in the fast tier misses. */
  async get(key: string): Promise<Value | undefined> {
    checkKey(key);
    const { lineage } = this.#tiers;
    const fast = this.#fetcher.hit(key);
    if (fast !== undefined) return fast;
    const value = lineage.isServing ? await this.#reader.read(key, true) : undefined;
    lineage.stats[value === undefined ? 'misses' : 'hits']++;
    lineage.remover.finishUnattended();
    return value;
  }

  /** Whether {@link get} would give a value. It does not count as a use. */
  async has(key: string): Promise<boolean> {
    checkKey(key);
    const { lineage } = this.#tiers;
    this.#fetcher.noteTest(key);
    const has =
      lineage.findValue(key) >= 0 || (lineage.isServing && (await this.#reader.read(key, false)) !== undefined);
    lineage.remover.finishUnattended();
    return has;
  }

  /** The value from either tier, or else the loader's. It is stored only if nothing above it was deleted meanwhile. */
  fetch(key: string, loader: TieredLoader<Value>, options: FetchOptions = {}): Promise<Value> {
    return this.#fetcher.fetch(key, loader, options);
  }

  /** A function whose results are cached. What it reads from this cache, or from its memoized functions, are parents. */
  memoize<Args extends unknown[], Result extends Value>(
    make: (...args: Args) => Result | Promise<Result>,
    options: MemoizeOptions<Args>,
  ): (...args: Args) => Promise<Result> {
    return memoized(this.#fetcher, make, options);
  }

  /** Stores a value. Whatever was derived from the key goes, even if the key had no value. */
  async set(key: string, value: Value, options: TieredEntryOptions = {}): Promise<void> {
    checkKey(key);
    checkEntryOptions(options);
    await (value === undefined ? this.#writer.delete(key, 'replace') : this.#writer.set(key, value, options));
  }

  /** Removes a key from both tiers, with all that descends from it. Returns whether the store had it. */
  async delete(key: string): Promise<boolean> {
    checkKey(key);
    return this.#writer.delete(key, 'delete');
  }

  /** Empties both tiers, for every cache on the store. Other data in the store is left alone. */
  clear(): Promise<void> {
    return this.#writer.clear('clear');
  }

  /** Finishes the removals that the audit log holds but that a crash kept from the store. Call it before any other use. */
  async recover(): Promise<void> {
    for (const [key, time] of [...this.#trail.changes()]) await this.#writer.redo(key, time);
  }

  /** Empties the fast tier, and misses from then on. The store, the replica and the audit log are yours to close. */
  close(): void {
    this.#fetcher.close();
    this.#group.close();
    this.#tiers.breaker.close();
    this.#tiers.lineage.close();
  }

  #hear(keys: ReadonlySet<string> | null, isStored: boolean): void {
    const { lineage, fast } = this.#tiers;
    if (keys === null) fast.clear('remote');
    if (keys === null && !isStored) this.#writer.follow(null);
    for (const key of keys ?? []) {
      lineage.invalidate(key, 'remote', keys ?? undefined);
      if (!isStored) this.#writer.follow(key);
    }
    lineage.remover.finishUnattended();
  }

  /** The store may hold what was deleted, and there is no telling what. */
  #distrustStore(): void {
    this.#writer.clear('remote').catch((error) => this.#tiers.lineage.report(error));
  }
}

function checkTieredOptions<Value>(options: TieredOptions<Value>): void {
  if (!(['get', 'set', 'delete'] as const).every((name) => typeof options?.store?.[name] === 'function')) {
    // Not quoted: it may be a URL, with its password.
    throw new ServicecutError('bad-argument', 'expected a Keyv store', { place: 'store', fix: 'Pass new Keyv(...)' });
  }
  checkOptions(options);
  checkPositive('storeTimeout', options.storeTimeout);
  if (options.maxSize !== undefined && !options.sizeOf)
    throw badArgument('sizeOf', 'a function beside maxSize', options.sizeOf);
}
