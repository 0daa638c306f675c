import { badArgument, quote, ServicecutError } from '@servicecut/errors';
import { POLICY_NAMES } from '@servicecut/policies';
import { checkProgress, type ProgressOptions } from '../progress.js';
import { checkSimulations, nameOf, needsFuture, type Simulation } from '../replay.js';
import { checkTrace, holdTrace, type Trace } from '../trace.js';
import { type DelayedCache, Engine } from './engine.js';
import { type Future, futureOf } from './future.js';
import { BeladyCache } from './offline.js';
import { exactMadCache, OrdinaryCache } from './online.js';
import { type FetchDelay, Timeline } from './timeline.js';

/** What users of one cache waited. Every object has size 1. */
export interface DelayedResult {
  readonly policy: string;
  readonly capacity: number;
  readonly requests: number;
  readonly hits: number;
  /** Requests that waited for a fetch already under way. */
  readonly delayedHits: number;
  readonly misses: number;
  readonly latencyUnit: 'steps' | 'ms';
  readonly totalLatency: number;
  readonly meanLatency: number;
  readonly p50Latency: number;
  readonly p90Latency: number;
  readonly p99Latency: number;
}

/** The requests between two reports of progress. Exact MAD may take a millisecond over each. */
const STRETCH = 4096;
const EXTRA_NAMES = ['lru-mad', 'arc-mad', 'belady-mad'];

export function checkCapacity(capacity: number): void {
  if (Number.isInteger(capacity) && capacity >= 1) return;
  throw badArgument('capacity', 'a whole number of objects', capacity);
}

export function delayedCache(
  { policy, capacity, seed }: Omit<Simulation, 'unit'>,
  fetchTicks: number,
  future?: Future,
): DelayedCache {
  const name = typeof policy === 'string' ? policy.trim().toLowerCase() : undefined;
  checkCapacity(capacity);
  if (name === 'lru-mad' || name === 'arc-mad')
    return exactMadCache(name === 'lru-mad' ? 'lru' : 'arc', capacity, fetchTicks);
  if (future && (name === 'belady' || name === 'belady-mad'))
    return new BeladyCache(future, capacity, name === 'belady-mad');
  if (name !== undefined && !POLICY_NAMES.includes(name.split(':')[0])) {
    throw new ServicecutError('bad-argument', `unknown policy ${quote(policy)}`, {
      fix: `Use ${[...EXTRA_NAMES, ...POLICY_NAMES].join(', ')}`,
    });
  }
  return new OrdinaryCache(policy, { capacity, seed }, fetchTicks);
}

export function resultOf(
  engine: Engine,
  { unit, ticksPerUnit }: Timeline,
  policy: string,
  capacity: number,
): DelayedResult {
  const { requests, delayedHits, misses } = engine;
  const totalLatency = engine.totalTicks / ticksPerUnit;
  const [p50Latency, p90Latency, p99Latency] = [0.5, 0.9, 0.99].map((share) => engine.percentile(share) / ticksPerUnit);
  const [hits, meanLatency] = [requests - delayedHits - misses, totalLatency / (requests || 1)];
  return {
    policy,
    capacity,
    requests,
    hits,
    delayedHits,
    misses,
    latencyUnit: unit,
    totalLatency,
    meanLatency,
    p50Latency,
    p90Latency,
    p99Latency,
  };
}

/**
 * Replays a trace in which fetches take time, under `lru-mad`, `arc-mad`, `belady-mad` or any ordinary policy.
 *
 * @example
 * ```js
 * import { simulateDelays, traceOf } from '@servicecut/simulator';
 *
 * const [result] = await simulateDelays(traceOf('aaaa'), [{ policy: 'lru', capacity: 1 }], { fetchSteps: 3 });
 * console.log(result.misses, result.delayedHits, result.hits); // => 1 2 1
 * ```
 */
export async function simulateDelays(
  trace: Trace,
  simulations: readonly Omit<Simulation, 'unit'>[],
  delay: FetchDelay,
  options: ProgressOptions = {},
): Promise<DelayedResult[]> {
  checkTrace(trace);
  checkSimulations(simulations);
  checkProgress(options);
  const timeline = new Timeline(delay);
  const future = simulations.some(needsFuture) ? futureOf(await holdTrace(trace), timeline) : undefined;
  const engines = simulations.map(
    (simulation) => new Engine(delayedCache(simulation, timeline.fetchTicks, future), timeline.fetchTicks),
  );
  if (future) {
    const { ids, ticks } = future;
    for (const [done, engine] of engines.entries()) {
      for (let from = 0; from < ids.length; from += STRETCH) {
        engine.add({ ids: ids.subarray(from, from + STRETCH), ticks: ticks.subarray(from, from + STRETCH) });
        options.onProgress?.((done + engine.requests / ids.length) / engines.length);
      }
    }
  } else {
    for await (const batch of trace) {
      const requests = timeline.place(batch);
      for (const engine of engines) engine.add(requests);
    }
  }
  return simulations.map(({ policy, capacity }, at) => resultOf(engines[at], timeline, nameOf(policy), capacity));
}
