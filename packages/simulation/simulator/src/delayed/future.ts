import { nextRequests, type TraceBatch } from '../trace.js';
import type { TimedRequests, Timeline } from './timeline.js';

/** The flow program has about eight columns a request, and is seldom solved in minutes even well below this. */
export const MOST_OPTIMAL_REQUESTS = 200_000;

/** A whole trace, with what an offline policy needs to know at each position. */
export interface Future extends TimedRequests {
  readonly fetchTicks: number;
  /** The position of the next request for the same key, or -1. */
  readonly next: Int32Array;
  /** A(x, r): the delay that a miss here would cause, to itself and to all who would wait for the same fetch. */
  readonly delayOfMiss: Float64Array;
}

export function futureOf(batches: readonly TraceBatch[], timeline: Timeline): Future {
  const parts = batches.map((batch) => {
    const { ids, ticks } = timeline.place(batch);
    return { ids: ids.slice(), ticks: ticks.slice() };
  });
  const next = nextRequests(parts);
  const [ids, ticks] = [new Int32Array(next.length), new Float64Array(next.length)];
  parts.reduce((at, part) => {
    ids.set(part.ids, at);
    ticks.set(part.ticks, at);
    return at + part.ids.length;
  }, 0);
  const { fetchTicks } = timeline;
  const delayOfMiss = new Float64Array(next.length);
  // A window slides along each key's requests. Its times are summed from its start, which keeps them small.
  for (let first = 0; first < next.length; first++) {
    let [end, count, offsets] = [first, 0, 0];
    for (let start = first; start >= 0 && delayOfMiss[start] === 0; start = next[start]) {
      for (; end >= 0 && ticks[end] - ticks[start] < fetchTicks; end = next[end], count++)
        offsets += ticks[end] - ticks[start];
      delayOfMiss[start] = count * fetchTicks - offsets;
      if (--count > 0) offsets -= count * (ticks[next[start]] - ticks[start]);
    }
  }
  return { ids, ticks, fetchTicks, next, delayOfMiss };
}
