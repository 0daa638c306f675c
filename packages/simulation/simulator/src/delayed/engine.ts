// The delayed-hits model of Atre, Sherry, Wang and Berger (2020). A request costs 0 if its object is resident, the rest
// of the wait if a fetch is under way, and else a whole fetch. Objects in flight take no room. A fetch begun at step s
// arrives at the end of step s + Z - 1, and only then is anything admitted or evicted.
import { ServicecutError } from '@servicecut/errors';
import { grown } from '@servicecut/policies/internal';
import type { TimedRequests } from './timeline.js';

/** A finished fetch. */
export interface Arrival {
  id: number;
  /** The step at whose end it comes. */
  tick: number;
  /** The positions of the request that began it, and of the next request to be served. */
  startedBy: number;
  before: number;
  /** All the waiting that it caused, and the time of the last request to join. */
  delay: number;
  lastRequest: number;
}

export interface DelayedCache {
  /** Sees every request, and says whether its object is resident. */
  request(id: number, tick: number, position: number): boolean;
  /** The argument is used again, and must not be kept. */
  arrive(arrival: Arrival): void;
}

export const HIT = 0;
export const DELAYED_HIT = 1;
export const MISS = 2;

const [ID, BEGAN, POSITION, DELAY, LAST] = [0, 1, 2, 3, 4];
const FIELDS = 5;
/** Percentiles are exact up to this many ticks a fetch, and rounded up to this many levels beyond. */
const MOST_LEVELS = 1 << 18;

export class Engine {
  requests = 0;
  delayedHits = 0;
  misses = 0;
  totalTicks = 0;
  readonly #cache: DelayedCache;
  readonly #fetchTicks: number;
  readonly #outcomes: Uint8Array | undefined;
  readonly #ticksPerLevel: number;
  readonly #waits: Float64Array;
  /** A ring of the fetches under way, which finish in the order they began. Fetch n is the nth miss. */
  #fetches = new Float64Array(FIELDS * 64);
  #mask = 63;
  #arrived = 0;
  /** One more than the place in the ring of each id's fetch, or 0. */
  #fetchOf = new Int32Array(0);
  readonly #arrival: Arrival = { id: 0, tick: 0.5, startedBy: 0, before: 0, delay: 0.5, lastRequest: 0.5 };

  /** `outcomes`, if given, receives what became of each request. */
  constructor(cache: DelayedCache, fetchTicks: number, outcomes?: Uint8Array) {
    this.#cache = cache;
    this.#fetchTicks = fetchTicks;
    this.#outcomes = outcomes;
    this.#ticksPerLevel = Math.ceil(fetchTicks / MOST_LEVELS);
    this.#waits = new Float64Array(1 + Math.ceil(fetchTicks / this.#ticksPerLevel));
  }

  add({ ids, ticks }: TimedRequests): this {
    const fetchTicks = this.#fetchTicks;
    for (let at = 0; at < ids.length; at++, this.requests++) {
      const tick = ticks[at];
      while (
        this.#arrived < this.misses &&
        this.#fetches[FIELDS * (this.#arrived & this.#mask) + BEGAN] + fetchTicks <= tick
      )
        this.#land();
      if (!this.#cache.request(ids[at], tick, this.requests)) this.#wait(ids[at], tick);
    }
    if (this.totalTicks > Number.MAX_SAFE_INTEGER)
      throw new ServicecutError('limit', 'the total latency is too large to add exactly');
    return this;
  }

  /** The least latency, in ticks, that this share of the requests stays within. */
  percentile(share: number): number {
    let within = this.requests - this.delayedHits - this.misses;
    for (let level = 0; level < this.#waits.length; level++) {
      within += this.#waits[level];
      if (within >= share * this.requests) return Math.min(this.#fetchTicks, level * this.#ticksPerLevel);
    }
    return this.#fetchTicks;
  }

  #wait(id: number, tick: number): void {
    if (id >= this.#fetchOf.length) this.#fetchOf = grown(this.#fetchOf, id + 1);
    const isMiss = this.#fetchOf[id] === 0;
    if (isMiss) this.#begin(id, tick);
    const fetch = FIELDS * (this.#fetchOf[id] - 1);
    const wait = this.#fetchTicks - (tick - this.#fetches[fetch + BEGAN]);
    this.#fetches[fetch + DELAY] += wait;
    this.#fetches[fetch + LAST] = tick;
    this.totalTicks += wait;
    if (this.#outcomes !== undefined) this.#outcomes[this.requests] = isMiss ? MISS : DELAYED_HIT;
    if (isMiss) return;
    this.delayedHits++;
    this.#waits[Math.ceil(wait / this.#ticksPerLevel)]++;
  }

  #begin(id: number, tick: number): void {
    if (this.misses - this.#arrived > this.#mask) this.#widen();
    const place = this.misses++ & this.#mask;
    this.#fetchOf[id] = place + 1;
    this.#fetches[FIELDS * place + ID] = id;
    this.#fetches[FIELDS * place + BEGAN] = tick;
    this.#fetches[FIELDS * place + POSITION] = this.requests;
    this.#fetches[FIELDS * place + DELAY] = 0;
  }

  #land(): void {
    const fetches = this.#fetches;
    const arrival = this.#arrival;
    const fetch = FIELDS * (this.#arrived++ & this.#mask);
    arrival.id = fetches[fetch + ID] | 0;
    arrival.tick = fetches[fetch + BEGAN] + this.#fetchTicks - 1;
    arrival.startedBy = fetches[fetch + POSITION];
    arrival.before = this.requests;
    arrival.delay = fetches[fetch + DELAY];
    arrival.lastRequest = fetches[fetch + LAST];
    this.#fetchOf[arrival.id] = 0;
    this.#cache.arrive(arrival);
  }

  /** Doubles the full ring. The fetches on one side of the oldest move to the new half, and the rest stay. */
  #widen(): void {
    const old = this.#fetches;
    const size = this.#mask + 1;
    const oldest = this.#arrived & this.#mask;
    const [from, end] = (this.#arrived & size) === 0 ? [0, oldest] : [oldest, size];
    this.#fetches = new Float64Array(2 * old.length);
    this.#fetches.set(old);
    this.#fetches.set(old.subarray(FIELDS * from, FIELDS * end), FIELDS * (size + from));
    this.#mask += size;
    for (let place = from; place < end; place++) this.#fetchOf[old[FIELDS * place + ID]] += size;
  }
}
