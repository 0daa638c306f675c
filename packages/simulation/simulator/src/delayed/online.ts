import { type Policy, PolicyCache, type PolicyContext, type PolicyFactory, policyNamed } from '@servicecut/policies';
import { Arc, Bag, createPolicy, grown } from '@servicecut/policies/internal';
import type { Arrival, DelayedCache } from './engine.js';

/** Any ordinary policy. Hits and arrivals count as its requests, and it always admits. */
export class OrdinaryCache implements DelayedCache {
  readonly #cache: PolicyCache;
  readonly #policy: Policy;
  readonly #fetchTicks: number;
  readonly #clock = new Float64Array(1);

  constructor(policy: string | PolicyFactory, context: PolicyContext, fetchTicks: number) {
    this.#policy = createPolicy(policyNamed(policy), { ...context, now: () => this.#clock[0] });
    this.#cache = new PolicyCache(() => this.#policy, context);
    this.#fetchTicks = fetchTicks;
  }

  request(id: number, tick: number): boolean {
    this.#clock[0] = tick;
    return this.#cache.touch(id);
  }

  arrive({ id, tick, delay, lastRequest }: Arrival): void {
    this.#clock[0] = tick + 1;
    this.#cache.request(id);
    if (this.#policy.loaded && this.#cache.has(id))
      this.#policy.loaded(id, { duration: this.#fetchTicks, delay, idle: tick + 1 - lastRequest });
  }
}

const [WINDOW_START, WINDOWS, DELAY, LAST_TICK, LAST_POSITION] = [0, 1, 2, 3, 4];
const FIELDS = 5;

/** Exact MAD: every object's history is kept for good, and every candidate is ranked. */
class Delays {
  now = 0;
  #stats = new Float64Array(0);
  readonly #fetchTicks: number;

  constructor(fetchTicks: number) {
    this.#fetchTicks = fetchTicks;
  }

  observe(id: number, tick: number, position: number): void {
    this.#stats = grown(this.#stats, FIELDS * (id + 1));
    const [stats, at] = [this.#stats, FIELDS * id];
    if (stats[at + WINDOWS] === 0 || tick - stats[at + WINDOW_START] >= this.#fetchTicks) {
      stats[at + WINDOW_START] = tick;
      stats[at + WINDOWS]++;
    }
    stats[at + DELAY] += this.#fetchTicks - (tick - stats[at + WINDOW_START]);
    stats[at + LAST_TICK] = tick;
    stats[at + LAST_POSITION] = position;
  }

  /** Whichever should go first; `incumbent` may be -1. A tie evicts the least recently requested. */
  worse(id: number, incumbent: number): number {
    if (incumbent < 0) return id;
    const lead =
      this.#rankOf(id) - this.#rankOf(incumbent) ||
      this.#stats[FIELDS * id + LAST_POSITION] - this.#stats[FIELDS * incumbent + LAST_POSITION];
    return lead < 0 ? id : incumbent;
  }

  #rankOf(id: number): number {
    const at = FIELDS * id;
    return this.#stats[at + DELAY] / this.#stats[at + WINDOWS] / (this.now - this.#stats[at + LAST_TICK] + 1);
  }
}

function lruMad(delays: Delays): Policy {
  const residents = new Bag();
  return {
    reserve: (count) => residents.reserve(count),
    hit(): void {},
    admit: (id) => residents.add(id),
    remove: (id) => void residents.remove(id),
    evict(): number {
      let victim = -1;
      for (let place = 0; place < residents.size; place++) victim = delays.worse(residents.at(place), victim);
      return residents.remove(victim);
    },
  };
}

/** ARC picks the list, and the MAD rank picks within it. */
class ArcMad extends Arc {
  readonly #delays: Delays;

  constructor(context: PolicyContext, delays: Delays) {
    super(context);
    this.#delays = delays;
  }

  protected override pick(list: number): number {
    let victim = -1;
    for (let id = this.queues.oldest(list); id >= 0; id = this.queues.newerThan(id))
      victim = this.#delays.worse(id, victim);
    return victim;
  }
}

export function exactMadCache(base: 'lru' | 'arc', capacity: number, fetchTicks: number): DelayedCache {
  const delays = new Delays(fetchTicks);
  const cache = new PolicyCache((context) => (base === 'lru' ? lruMad(delays) : new ArcMad(context, delays)), {
    capacity,
  });
  return {
    request(id, tick, position): boolean {
      delays.observe(id, tick, position);
      return cache.touch(id);
    },
    arrive({ id, tick }): void {
      delays.now = tick;
      cache.request(id);
    },
  };
}
