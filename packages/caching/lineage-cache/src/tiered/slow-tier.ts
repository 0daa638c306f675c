// Lineage in a store that offers only get, set and delete. A key has a token, with a random id that is written once, and
// a record that names that id and its parents' ids. A record counts only while every id up its lineage is still the
// token of its key. So deleting one token invalidates all that descends from it, in one step and for every process, and
// whatever the store drops by itself can only cause a miss.
import { ServicecutError } from '@servicecut/errors';

/** The part of Keyv that a slow tier needs. It must give back what it was given, as Keyv does. */
export interface KeyvStore {
  get(key: string): Promise<unknown>;
  set(key: string, value: unknown, ttl?: number): Promise<unknown>;
  delete(key: string): Promise<unknown>;
}

/** One version of one key. */
export type Stamp = readonly [key: string, id: string];

interface Token {
  readonly id: string;
  readonly created: number;
  /** For a parent that is not cached, and so has no record. */
  readonly bare: boolean;
  readonly expires: number | null;
}

interface StoredRecord<Value> {
  readonly id: string;
  readonly parents: readonly Stamp[];
  readonly value: Value;
}

/** A version that counts. */
export interface Version<Value> {
  readonly value: Value | undefined;
  /** Its own stamp, and then those of all its ancestors. */
  readonly stamps: readonly Stamp[];
  readonly expires: number;
}

/** Reading an entry reads all its ancestors. */
const MOST_ANCESTORS = 10_000;
const TICK_MS = 2 ** -10;
/** The digit is the version of the stored form. JSON keeps apart keys that a store's encoding would merge. */
const nameOf = (kind: 'token' | 'record', key: string): string => `lineage1:${kind}:${JSON.stringify(key)}`;

export class SlowTier<Value> {
  readonly #store: KeyvStore;
  readonly #now: () => number;
  /** Hears of a version that is found to be gone. */
  readonly #onGone: (stamp: Stamp) => void;
  #lastTick = Number.NEGATIVE_INFINITY;

  constructor(store: KeyvStore, now: () => number, onGone: (stamp: Stamp) => void) {
    this.#store = store;
    this.#now = now;
    this.#onGone = onGone;
  }

  /** The time, but never the same twice, so that a removal and a version can be ordered within a millisecond. */
  tick(): number {
    this.#lastTick = Math.max(this.#now(), this.#lastTick + TICK_MS);
    return this.#lastTick;
  }

  async read(key: string): Promise<Version<Value> | undefined> {
    const stamps = new Map<string, string>();
    let expires = Number.POSITIVE_INFINITY;
    let value: Value | undefined;
    for (let level: (readonly [string, string?])[] = [[key]]; level.length > 0; ) {
      const found = await Promise.all(level.map(([each, id]) => this.#readOne(each, id)));
      const next: Stamp[] = [];
      for (const [at, one] of found.entries()) {
        if (!one || (stamps.get(level[at][0]) ?? one.token.id) !== one.token.id) return undefined;
        if (stamps.size === 0) value = one.record?.value;
        stamps.set(level[at][0], one.token.id);
        expires = Math.min(expires, one.token.expires ?? expires);
        for (const parent of one.record?.parents ?? []) next.push(parent);
      }
      level = [...new Map(next.map((stamp) => [stamp[1], stamp])).values()].filter(
        ([each, id]) => stamps.get(each) !== id,
      );
      if (stamps.size + level.length > MOST_ANCESTORS)
        throw new ServicecutError('limit', `an entry has more than ${MOST_ANCESTORS} ancestors`);
    }
    return { value, stamps: [...stamps], expires };
  }

  /** Starts a new version of a key, which ends the old one. */
  async begin(key: string, bare: boolean, ttl = Number.POSITIVE_INFINITY): Promise<Version<Value>> {
    const expires = this.#now() + ttl;
    const created = this.tick();
    const old = await this.#token(key);
    const token: Token = { id: crypto.randomUUID(), created, bare, expires: Number.isFinite(expires) ? expires : null };
    await this.#write(nameOf('token', key), token, ttl);
    if (old) this.#onGone([key, old.id]);
    return { value: undefined, stamps: [[key, token.id]], expires };
  }

  /** Gives a version its value, and says whether it still counts. */
  async complete([key, id]: Stamp, value: Value, parents: readonly Stamp[], ttl?: number): Promise<boolean> {
    if ((await this.#token(key))?.id !== id) return false;
    await this.#write(nameOf('record', key), { id, parents, value } satisfies StoredRecord<Value>, ttl);
    return (await this.read(key))?.stamps[0][1] === id;
  }

  /** Whether the key's version was begun by that time. */
  async predates(key: string, time: number): Promise<boolean> {
    return ((await this.#token(key))?.created ?? Number.POSITIVE_INFINITY) <= time;
  }

  /** Returns whether there was a version. */
  async remove(key: string): Promise<boolean> {
    const token = await this.#token(key);
    // Keyv reports a failure as false, just as it does a key that was not there.
    const deleted = await this.#store.delete(nameOf('token', key));
    if (deleted === false && token && (await this.#token(key))?.id === token.id) throw unavailable();
    await this.#store.delete(nameOf('record', key));
    return token?.bare === false;
  }

  async #readOne(key: string, id?: string): Promise<{ token: Token; record?: StoredRecord<Value> } | undefined> {
    const [token, stored] = await Promise.all([this.#token(key), this.#store.get(nameOf('record', key))]);
    const record = stored as StoredRecord<Value> | undefined;
    const isLive = token && (id ?? token.id) === token.id && (token.expires ?? Number.POSITIVE_INFINITY) > this.#now();
    if (isLive && token.bare) return { token };
    if (isLive && record?.id === token.id && Array.isArray(record.parents)) return { token, record };
    if (id !== undefined) this.#onGone([key, id]);
    return undefined;
  }

  async #token(key: string): Promise<Token | undefined> {
    const token = (await this.#store.get(nameOf('token', key))) as Token | undefined;
    return typeof token?.id === 'string' ? token : undefined;
  }

  async #write(name: string, value: unknown, ttl?: number): Promise<void> {
    const wholeTtl = Number.isFinite(ttl) ? Math.ceil(ttl as number) : undefined;
    if ((await this.#store.set(name, value, wholeTtl)) === false) throw unavailable();
  }
}

function unavailable(): ServicecutError {
  return new ServicecutError('unavailable', 'the slow tier did not take a change', {
    fix: 'Check the store, and try again',
  });
}
