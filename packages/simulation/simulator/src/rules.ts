// What writes, deletes, TTLs and changes of size do. Caches and LRU's curve both follow these rules.
import { badArgument } from '@servicecut/errors';
import { checkObject } from '@servicecut/errors/internal';
import { grown, IdHeap } from '@servicecut/policies/internal';
import { DELETE, READ, SET_TTL, type TraceBatch, WRITE } from './trace.js';

/** Which requests count, and what a change of size means. */
export interface ReplayRules {
  /** This many requests fill the cache first, and are not counted. With operations, only reads are requests. */
  readonly warmUp?: number;
  /** When an object comes back at another size: `keep` the stored copy, which is the default, or `miss` and fetch it. */
  readonly onResize?: 'keep' | 'miss';
}

export function checkRules(rules: ReplayRules): void {
  checkObject('options', rules);
  const { warmUp = 0, onResize = 'keep' } = rules;
  if (!(Number.isSafeInteger(warmUp) && warmUp >= 0)) throw badArgument('warmUp', 'a number of requests', warmUp);
  if (onResize !== 'keep' && onResize !== 'miss') throw badArgument('onResize', '"keep" or "miss"', onResize);
}

export const MISS: number = Number.POSITIVE_INFINITY;

/** One cache, or LRU at every capacity. */
export interface Store {
  has(id: number): boolean;
  /** Uses an object, or else admits it and gives {@link MISS}. */
  request(id: number, size: number): number;
  remove(id: number): void;
}

/** Applies the rows of a trace to a store. */
export class RuledStore {
  /** Whether any row's effect may have depended on the capacity, which one pass over all capacities cannot follow. */
  dependsOnCapacity = false;
  readonly #store: Store;
  readonly #isSized: boolean;
  readonly #refetches: boolean;
  /** By negated deadline. It may hold objects that have been evicted since. */
  readonly #deadlines = new IdHeap();
  #storedSizes = new Float64Array(0);
  #lastSizes = new Float64Array(0);
  #lastTtls = new Float64Array(0);

  constructor(store: Store, isSized: boolean, { onResize }: ReplayRules) {
    this.#store = store;
    this.#isSized = isSized;
    this.#refetches = onResize === 'miss';
  }

  /** For a read, gives what the store's `request` does. */
  apply(id: number, { sizes, times, operations, ttls }: TraceBatch, at: number): number {
    if (!(id >= 0 && id < this.#lastSizes.length)) this.#reserve(id);
    const store = this.#store;
    const operation = operations === undefined ? READ : operations[at];
    const expires = ttls !== undefined && times !== undefined;
    if (expires) this.#expire(times[at]);
    const ttl = expires ? ttls[at] : 0;
    if (ttl > 0) this.#lastTtls[id] = ttl;
    if (operation === DELETE) store.remove(id);
    if (operation === SET_TTL && ttl > 0 && expires) this.#renew(id, times[at]);
    if (operation === DELETE || operation === SET_TTL) return MISS;

    // Logs write 0 for a 304, a HEAD or a failed lookup, which says nothing about the object.
    const logged = sizes === undefined ? 0 : sizes[at];
    if (logged > 0) this.#lastSizes[id] = logged;
    const size = operations !== undefined || this.#refetches ? this.#lastSizes[id] : logged;
    if (size !== this.#storedSizes[id] && store.has(id)) {
      if (operation === WRITE ? this.#isSized : this.#refetches) store.remove(id);
      else if (this.#isSized) this.dependsOnCapacity = true;
    }
    const outcome = store.request(id, size);
    if (outcome === MISS || operation === WRITE) this.#storedSizes[id] = size;
    if (expires && (outcome === MISS || (operation === WRITE && ttl > 0))) this.#renew(id, times[at]);
    return outcome;
  }

  /** Lets an id stand for another key. */
  forget(id: number): void {
    this.#lastSizes[id] = 0;
    this.#lastTtls[id] = 0;
    if (this.#deadlines.has(id)) this.#deadlines.remove(id);
  }

  #reserve(id: number): void {
    if (!(id >= 0 && id < 2 ** 30)) throw badArgument('id', 'a whole number from 0', id);
    this.#lastSizes = grown(this.#lastSizes, id + 1);
    const { length } = this.#lastSizes;
    this.#storedSizes = grown(this.#storedSizes, length);
    this.#lastTtls = grown(this.#lastTtls, length);
    this.#deadlines.reserve(length);
  }

  #renew(id: number, now: number): void {
    const ttl = this.#lastTtls[id];
    if (ttl > 0 && ttl < Number.POSITIVE_INFINITY) {
      this.#deadlines.set(id, -(now + ttl), 0);
      this.dependsOnCapacity = true;
    } else if (this.#deadlines.has(id)) this.#deadlines.remove(id);
  }

  #expire(now: number): void {
    const deadlines = this.#deadlines;
    while (deadlines.size > 0 && -deadlines.topKey <= now) this.#store.remove(deadlines.remove(deadlines.top));
  }
}
