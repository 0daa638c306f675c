// Belady and its MAD form. Both may decline to admit an arrival. At the end of a step, a resident that was requested
// in that very step counts as being needed now, and the arrival does not.
import { IdHeap } from '@servicecut/policies/internal';
import type { Arrival, DelayedCache } from './engine.js';
import type { Future } from './future.js';

export class BeladyCache implements DelayedCache {
  readonly #future: Future;
  readonly #capacity: number;
  readonly #weighsDelay: boolean;
  /** By the time of their next request. MAD's ranks change with the clock, so it ignores the order. */
  readonly #residents = new IdHeap();
  readonly #lastPosition: Int32Array;
  /** Residents' keys reflect the requests before this position. */
  #keyedUpTo = 0;

  constructor(future: Future, capacity: number, weighsDelay: boolean) {
    this.#future = future;
    this.#capacity = capacity;
    this.#weighsDelay = weighsDelay;
    this.#lastPosition = new Int32Array(future.ids.reduce((most, id) => Math.max(most, id + 1), 0));
    this.#residents.reserve(this.#lastPosition.length);
  }

  request(id: number, tick: number, position: number): boolean {
    this.#lastPosition[id] = position;
    if (this.#residents.has(id)) this.#residents.set(id, tick, -position);
    return this.#residents.has(id);
  }

  arrive({ id, tick, before }: Arrival): void {
    const { ids, ticks } = this.#future;
    const residents = this.#residents;
    for (; this.#keyedUpTo < before && ticks[this.#keyedUpTo] < tick; this.#keyedUpTo++) {
      const earlier = ids[this.#keyedUpTo];
      if (residents.has(earlier) && this.#lastPosition[earlier] === this.#keyedUpTo) this.#key(earlier);
    }
    if (residents.size >= this.#capacity) {
      const victim =
        residents.size === 0 ? -1 : this.#weighsDelay ? this.#leastDelayAvoided(id, tick) : this.#furthest(id);
      if (victim < 0) return;
      residents.remove(victim);
    }
    this.#key(id);
  }

  #nextTick(id: number): number {
    const next = this.#future.next[this.#lastPosition[id]];
    return next < 0 ? Number.POSITIVE_INFINITY : this.#future.ticks[next];
  }

  #key(id: number): void {
    this.#residents.set(id, this.#nextTick(id), -this.#lastPosition[id]);
  }

  #furthest(arrival: number): number {
    return this.#nextTick(arrival) >= this.#residents.topKey ? -1 : this.#residents.top;
  }

  #leastDelayAvoided(arrival: number, tick: number): number {
    const { ticks, next, delayOfMiss } = this.#future;
    const last = this.#lastPosition;
    const rankAt = (position: number): number =>
      position < 0 ? 0 : delayOfMiss[position] / (ticks[position] - tick + 1);
    let [victim, least] = [-1, Number.POSITIVE_INFINITY];
    for (const id of this.#residents.ids()) {
      const rank = rankAt(ticks[last[id]] === tick ? last[id] : next[last[id]]);
      if (rank < least || (rank === least && last[id] < last[victim])) [victim, least] = [id, rank];
    }
    return rankAt(next[last[arrival]]) < least ? -1 : victim;
  }
}
