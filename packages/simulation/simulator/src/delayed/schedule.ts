import { ServicecutError } from '@servicecut/errors';
import { IdHeap } from '@servicecut/policies/internal';
import { type Arrival, type DelayedCache, Engine, HIT, MISS } from './engine.js';
import type { Future } from './future.js';

/** One stay of an object in the cache. Positions count requests from 0, without idle steps. */
export interface Stay {
  /** The request whose fetch brings the object. */
  readonly fetchedBy: number;
  /** It is gone before the request at this position. */
  readonly until: number;
}

/** All that a cache does. An arrival that has no stay is not admitted. */
export type Schedule = readonly Stay[];

class ScheduledCache implements DelayedCache {
  readonly unused: Map<number, number>;
  readonly #capacity: number;
  readonly #forced: boolean;
  readonly #residents = new IdHeap();

  constructor(schedule: Schedule, capacity: number, forced: boolean) {
    this.unused = new Map(schedule.map(({ fetchedBy, until }) => [fetchedBy, until]));
    this.#capacity = capacity;
    this.#forced = forced;
  }

  request(id: number, _tick: number, position: number): boolean {
    this.#residents.reserve(id + 1);
    this.#dropBefore(position);
    return this.#residents.has(id);
  }

  arrive({ id, startedBy, before }: Arrival): void {
    const until = this.unused.get(startedBy) ?? before;
    this.unused.delete(startedBy);
    if (until <= before && !this.#forced) return;
    this.#dropBefore(before);
    this.#residents.set(id, -until, 0);
    if (this.#residents.size > this.#capacity)
      throw new ServicecutError('rejected', `the schedule overfills the cache before request ${before}`, {
        rule: 'capacity',
      });
  }

  #dropBefore(position: number): void {
    while (this.#residents.size > 0 && -this.#residents.topKey <= position) this.#residents.remove(this.#residents.top);
  }
}

/** Runs a schedule in the simulator, and refuses one that no cache could follow. */
export function follow(future: Future, schedule: Schedule, capacity: number, forced: boolean): Engine {
  const cache = new ScheduledCache(schedule, capacity, forced);
  const outcomes = new Uint8Array(future.ids.length);
  const engine = new Engine(cache, future.fetchTicks, outcomes).add(future);
  const unfetched = [...cache.unused.keys()].find((position) => outcomes[position] !== MISS);
  if (unfetched !== undefined)
    throw new ServicecutError('rejected', `request ${unfetched} begins no fetch`, { rule: 'fetch' });
  return engine;
}

/** What a cache does on this trace, with each stay cut short after its last hit. */
export function record(future: Future, cache: DelayedCache): Schedule {
  const outcomes = new Uint8Array(future.ids.length);
  new Engine(cache, future.fetchTicks, outcomes).add(future);
  const schedule: Stay[] = [];
  outcomes.forEach((outcome, fetchedBy) => {
    if (outcome !== MISS) return;
    let until = 0;
    for (let at = future.next[fetchedBy]; at >= 0 && outcomes[at] !== MISS; at = future.next[at])
      if (outcomes[at] === HIT) until = at + 1;
    if (until > 0) schedule.push({ fetchedBy, until });
  });
  return schedule;
}
