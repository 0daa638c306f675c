import type { AuditLog } from '@servicecut/audit-log';
import type { Replica } from '@servicecut/crdt-invalidation';
import { badArgument, quote, ServicecutError } from '@servicecut/errors';
import { checkCallback } from '@servicecut/errors/internal';
import { checkAudit, checkEntryOptions, checkKey, checkLoader, checkParents, checkPositive } from '../checks.js';
import { LineageCache } from '../lineage-cache.js';
import type { Behaviour, Bounds, LoadContext } from '../options.js';
import { entryName, keyName, keyOfEntry, namesOf, versionName } from './fast-names.js';
import { type Flight, Flights } from './flights.js';
import { type KeyvStore, SlowTier, type Stamp, type Version } from './slow-tier.js';

/** Options of {@link TieredCache}. The bounds and the policy are those of the fast tier. */
export type TieredOptions<Value> = Bounds<Value> &
  Pick<Behaviour<Value>, 'ttl' | 'policy' | 'now' | 'onError'> & {
    /** The slow tier, such as a Keyv on Redis. Make it throw on errors. */
    readonly store: KeyvStore;
    readonly audit?: AuditLog;
    /** Needed when several processes share the store, to reach their fast tiers. */
    readonly replica?: Replica;
  };

/** Options of one entry in a {@link TieredCache}. */
export interface TieredEntryOptions {
  readonly parents?: readonly string[];
  readonly ttl?: number;
}

/** Makes a value. What it gets through `context.fetch` becomes a parent, in just the version that it got. */
export type TieredLoader<Value> = (
  key: string,
  context: { fetch: TieredCache<Value>['fetch'] },
) => Value | Promise<Value>;

/** A {@link LineageCache} in front of a slower store. Every entry is in the store; the fast tier holds some as well. */
export class TieredCache<Value = unknown> {
  readonly #fast: LineageCache<Version<Value> | undefined>;
  readonly #slow: SlowTier<Value>;
  readonly #options: TieredOptions<Value>;
  readonly #now: () => number;
  readonly #beginning = new Map<string, Promise<Version<Value>>>();
  readonly #flights = new Flights<Value>();
  #fetches = 0;

  constructor(options: TieredOptions<Value>) {
    if (!(['get', 'set', 'delete'] as const).every((name) => typeof options?.store?.[name] === 'function')) {
      // Not quoted: it may be a URL, with its password.
      throw new ServicecutError('bad-argument', 'expected a Keyv store', { place: 'store', fix: 'Pass new Keyv(...)' });
    }
    const { store, audit, ttl, sizeOf, ...fast } = options;
    checkPositive('ttl', ttl);
    checkAudit(audit);
    checkCallback('sizeOf', sizeOf);
    if (options.maxSize !== undefined && !sizeOf) throw badArgument('sizeOf', 'a function beside maxSize', sizeOf);
    this.#options = options;
    this.#now = options.now ?? Date.now;
    this.#slow = new SlowTier(store, this.#now, (stamp) => this.#dropVersion(stamp));
    this.#fast = new LineageCache<Version<Value> | undefined>({
      ...(fast as { maxSize: number }),
      sizeOf:
        sizeOf &&
        ((version: Version<Value> | undefined, name: string): number =>
          sizeOf(version?.value as Value, keyOfEntry(name))),
      onRemove: ({ value, reason }) => {
        if (value && (reason === 'evict' || reason === 'remote'))
          this.#log(value.stamps[0][0], reason, 'fast', [], this.#now());
      },
    });
  }

  /** The number of entries in the fast tier. */
  get fastSize(): number {
    return this.#fast.size;
  }

  async get(key: string): Promise<Value | undefined> {
    checkKey(key);
    // Joining a fetch would mean waiting for its loader, which may be the caller, and sharing its failure.
    if (this.#flights.has(key)) return (this.#fastCopy(key) ?? (await this.#slow.read(key)))?.value;
    return (await this.#through(key, (context) => this.#promote(key, context)))?.value;
  }

  /** The value from either tier, or else the loader's. It is stored only if nothing above it was deleted meanwhile. */
  async fetch(key: string, loader: TieredLoader<Value>, options: TieredEntryOptions = {}): Promise<Value> {
    return (await this.#fetchVersion(key, loader, options)).value as Value;
  }

  /** Stores a value. Whatever was derived from the key goes, even if the key had no value. */
  async set(key: string, value: Value, options: TieredEntryOptions = {}): Promise<void> {
    checkKey(key);
    checkEntryOptions(options);
    const parents = await this.#versionsOf(key, options.parents);
    await this.#remove(key, 'replace');
    if (value === undefined) return;
    const ttl = options.ttl ?? this.#options.ttl;
    try {
      const { stamps } = await this.#slow.begin(key, false, ttl);
      await this.#slow.complete(
        stamps[0],
        value,
        parents.map((parent) => parent.stamps[0]),
        ttl,
      );
    } finally {
      // A fetch may have found the key empty in between, and put a value of its own in a fast tier.
      this.#fast.delete(keyName(key));
    }
  }

  /** Removes a key from both tiers, with all that descends from it. Returns whether the store had it. */
  async delete(key: string): Promise<boolean> {
    checkKey(key);
    return this.#remove(key, 'delete');
  }

  /** Finishes the removals that the audit log holds but that a crash kept from the store. Call it before any other use. */
  async recover(): Promise<void> {
    for (const { candidate, tier, reason, time } of this.#options.audit?.records() ?? []) {
      const isRemoval = tier === 'slow' && (reason === 'delete' || reason === 'replace');
      if (isRemoval && (await this.#slow.predates(candidate, time))) await this.#removeStored(candidate);
    }
  }

  close(): void {
    this.#fast.close();
  }

  async #through(
    key: string,
    load: (context: LoadContext) => Promise<Version<Value> | undefined>,
  ): Promise<Version<Value> | undefined> {
    this.#fastCopy(key);
    return this.#fast.fetch(entryName(key), (_, context) => load(context), { parents: [keyName(key)] });
  }

  /** Drops a copy that is past its time. */
  #fastCopy(key: string): Version<Value> | undefined {
    const cached = this.#fast.peek(entryName(key));
    if (!cached || cached.expires > this.#now()) return cached;
    this.#unattended(() => this.#fast.delete(entryName(key)));
    return undefined;
  }

  async #promote(key: string, context: LoadContext): Promise<Version<Value> | undefined> {
    const version = await this.#slow.read(key);
    if (!version) this.#dropDerivatives(key);
    context.dependsOn(namesOf(version?.stamps ?? []));
    return version?.value === undefined ? undefined : version;
  }

  async #fetchVersion(key: string, loader: TieredLoader<Value>, options: TieredEntryOptions): Promise<Version<Value>> {
    checkKey(key);
    checkLoader(loader);
    checkEntryOptions(options);
    const asked = ++this.#fetches;
    const flight = this.#flights.join(key);
    try {
      for (;;) {
        let loaded: Version<Value> | undefined;
        const shared = await this.#through(key, async (context) => {
          const promoted = await this.#promote(key, context);
          if (promoted) return promoted;
          const began = this.#fetches;
          const [version, isStored] = await this.#load(key, loader, options, flight);
          loaded = version;
          context.dependsOn(namesOf(version.stamps));
          if (!isStored && began >= (flight.unstored?.began ?? 0)) flight.unstored = { began, version };
          return isStored ? version : undefined;
        });
        // With none, this call joined a plain get or an older load that was not stored, and goes round again.
        const { unstored } = flight;
        const version = shared ?? loaded ?? (unstored && unstored.began >= asked ? unstored.version : undefined);
        if (version) return version;
      }
    } finally {
      this.#flights.leave(key, flight);
    }
  }

  /** Versions are taken before the loader runs, so that any deletion during it shows afterwards. */
  async #load(
    key: string,
    loader: TieredLoader<Value>,
    options: TieredEntryOptions,
    flight: Flight<Value>,
  ): Promise<[Version<Value>, boolean]> {
    const ttl = options.ttl ?? this.#options.ttl;
    const parents = await this.#versionsOf(key, options.parents);
    const own = await this.#slow.begin(key, false, ttl);
    const value = await loader(key, {
      fetch: async (parent, parentLoader, parentOptions = {}) => {
        if (this.#flights.waitsFor(parent, key)) throw cycle(key);
        const nested = { key: parent };
        flight.awaited.add(nested);
        try {
          const version = await this.#fetchVersion(parent, parentLoader, parentOptions);
          parents.push(version);
          return version.value as Value;
        } finally {
          flight.awaited.delete(nested);
        }
      },
    });
    const stamps = [own, ...parents].flatMap((version) => version.stamps);
    const expires = parents.reduce((first, parent) => Math.min(first, parent.expires), own.expires);
    const isStored =
      value !== undefined &&
      (await this.#slow.complete(
        stamps[0],
        value,
        parents.map((parent) => parent.stamps[0]),
        ttl,
      ));
    return [{ value, stamps: [...new Map(stamps)], expires }, isStored];
  }

  async #versionsOf(key: string, parents: readonly string[] = []): Promise<Version<Value>[]> {
    checkParents(parents);
    if (parents.includes(key)) throw cycle(key);
    const versions = await Promise.all([...new Set(parents)].map((parent) => this.#currentOrBare(parent)));
    if (versions.some(({ stamps }) => stamps.some(([ancestor]) => ancestor === key))) throw cycle(key);
    return versions;
  }

  /** Callers share the making of a bare token, since each new one would end the others' loads. */
  async #currentOrBare(key: string): Promise<Version<Value>> {
    const pending =
      this.#beginning.get(key) ??
      (async (): Promise<Version<Value>> =>
        (await this.#slow.read(key)) ?? this.#slow.begin(key, true, this.#options.ttl))();
    this.#beginning.set(key, pending);
    return pending.finally(() => this.#beginning.get(key) === pending && this.#beginning.delete(key));
  }

  async #remove(key: string, reason: 'delete' | 'replace'): Promise<boolean> {
    // A log or a replica that fails is no reason to go on serving what is stale.
    const failures: unknown[] = [];
    const note = (error: unknown): number => failures.push(error);
    attempt(() => this.#log(key, reason, 'slow', this.#derivativesOf(keyName(key), key), this.#slow.tick()), note);
    attempt(() => this.#fast.delete(keyName(key)), note);
    const hadValue = await this.#removeStored(key);
    if (failures.length > 0) throw failures[0];
    return hadValue;
  }

  /** The fast tier comes last, because a read in between may promote the old version. */
  #removeStored(key: string): Promise<boolean> {
    return this.#slow.remove(key).finally(() => this.#fast.delete(keyName(key)));
  }

  #dropVersion(stamp: Stamp): void {
    const derivatives = this.#derivativesOf(versionName(stamp), stamp[0]);
    this.#unattended(() => this.#fast.delete(versionName(stamp)));
    this.#logLoss(stamp[0], derivatives);
  }

  /** For a key that the store has lost, and with it the id of the version that fast copies were made from. */
  #dropDerivatives(key: string): void {
    const names = this.#fast.impactOf(keyName(key)).filter((name) => name !== entryName(key));
    for (const name of names) this.#unattended(() => this.#fast.delete(name));
    this.#logLoss(key, names.map(keyOfEntry));
  }

  #logLoss(key: string, derivatives: string[]): void {
    if (derivatives.length > 0) this.#unattended(() => this.#log(key, 'evict', 'slow', derivatives, this.#now()));
  }

  /** For upkeep on the way to a read, whose failure is not the reader's. */
  #unattended(action: () => void): void {
    attempt(action, this.#options.onError ?? console.error);
  }

  #derivativesOf(name: string, key: string): string[] {
    return this.#options.audit
      ? this.#fast
          .impactOf(name)
          .map(keyOfEntry)
          .filter((each) => each !== key)
      : [];
  }

  #log(candidate: string, reason: string, tier: 'fast' | 'slow', derivatives: string[], time: number): void {
    const edges = derivatives.map((key): [string, string] => [candidate, key]);
    this.#options.audit?.append([{ candidate, reason, tier, time, derivatives, edges }]);
  }
}

function cycle(key: string): ServicecutError {
  return new ServicecutError('bad-argument', `${quote(key)} would derive from itself`);
}

function attempt(action: () => void, onError: (error: unknown) => void): void {
  try {
    action();
  } catch (error) {
    onError(error);
  }
}
