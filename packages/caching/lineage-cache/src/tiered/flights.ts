import type { Version } from './slow-tier.js';

/** The fetches of one key that are under way. */
export interface Flight<Value> {
  callers: number;
  /** The nested fetches that its loader is waiting for. */
  readonly awaited: Set<{ readonly key: string }>;
  /** The latest load that was not stored. It is good for the callers who came before it began. */
  unstored?: { readonly began: number; readonly version: Version<Value> };
}

/** Who is fetching what from a tiered cache, and which loader waits for which. */
export class Flights<Value> {
  readonly #byKey = new Map<string, Flight<Value>>();

  has(key: string): boolean {
    return this.#byKey.has(key);
  }

  join(key: string): Flight<Value> {
    const flight = this.#byKey.get(key) ?? { callers: 0, awaited: new Set() };
    this.#byKey.set(key, flight);
    flight.callers++;
    return flight;
  }

  leave(key: string, flight: Flight<Value>): void {
    if (--flight.callers === 0) this.#byKey.delete(key);
  }

  /** Whether `first` is `last`, or cannot finish loading without it. */
  waitsFor(first: string, last: string): boolean {
    const reached = new Set([first]);
    for (const key of reached) for (const nested of this.#byKey.get(key)?.awaited ?? []) reached.add(nested.key);
    return reached.has(last);
  }
}
