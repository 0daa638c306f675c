import { badArgument } from '@servicecut/errors';
import { checkList, checkShape } from '@servicecut/errors/internal';
import { dualBound, solve } from '@servicecut/solver';
import { type Flow, FlowNetwork } from './delayed/flow.js';
import { futureOf, MOST_OPTIMAL_REQUESTS } from './delayed/future.js';
import { follow, record, type Schedule } from './delayed/schedule.js';
import { checkCapacity, type DelayedResult, delayedCache, resultOf } from './delayed/simulate.js';
import { type FetchDelay, Timeline } from './delayed/timeline.js';
import { holdTrace, type Trace } from './trace.js';

export type { Schedule, Stay } from './delayed/schedule.js';

/** One cache, for {@link optimalSchedule} and {@link replaySchedule}. */
export type ScheduleOptions = FetchDelay & {
  readonly capacity: number;
  /** Whether every arrival must be admitted, as in most real caches. */
  readonly forceAdmission?: boolean;
};

/** The best schedule found, as measured by replaying it, and how far from the optimum it can be. */
export interface OptimalResult extends DelayedResult {
  /** No schedule has a lower total latency. It is that of the linear relaxation, if that was solved in time. */
  readonly lowerBound: number;
  /** Whether the schedule meets that bound, or HiGHS showed that none is better. */
  readonly optimal: boolean;
  readonly schedule: Schedule;
}

const TOLERANCE = 1e-6;

/**
 * The least total latency that any cache could achieve, by BELATEDLY on HiGHS; at the time limit (10 s), bounds on it.
 *
 * @example
 * ```js
 * import { traceOf } from '@servicecut/simulator';
 * import { optimalSchedule } from '@servicecut/simulator/optimal';
 *
 * const best = await optimalSchedule(traceOf('abab'), { capacity: 1, fetchSteps: 1 });
 * console.log(best.totalLatency, best.optimal); // => 3 true
 * ```
 */
export async function optimalSchedule(
  trace: Trace,
  options: ScheduleOptions & { readonly timeLimit?: number },
): Promise<OptimalResult> {
  checkShape('options', options, { 'forceAdmission?': 'flag' });
  const { capacity, forceAdmission = false, timeLimit = 10 } = options;
  checkCapacity(capacity);
  if (!(typeof timeLimit === 'number' && timeLimit >= 0)) throw badArgument('timeLimit', 'seconds', timeLimit);
  const timeline = new Timeline(options);
  const future = futureOf(await holdTrace(trace, MOST_OPTIMAL_REQUESTS), timeline);
  const until = performance.now() + 1000 * timeLimit;
  const secondsLeft = (): number => (until - performance.now()) / 1000;
  const network = new FlowNetwork(future, forceAdmission);

  let best = { schedule: [] as Schedule, cost: Number.POSITIVE_INFINITY };
  const offer = (flow: Flow): void => {
    const found = network.toSchedule(flow);
    if (found.cost < best.cost) best = found;
  };
  // Exact MAD ranks every resident at each eviction, which only a small cache can afford.
  const heuristics = [...(capacity * future.ids.length < 1e8 ? ['lru-mad', 'belady-mad'] : []), 'lru', 'belady'];
  for (const policy of heuristics.filter((name) => !forceAdmission || name.startsWith('lru'))) {
    offer(network.toFlow(record(future, delayedCache({ policy, capacity }, future.fetchTicks, future))));
  }
  let bound = network.uncapacitatedCost();
  let wholeBound = bound;
  if (best.cost > bound && secondsLeft() > 0) {
    const program = network.program(capacity);
    const relaxation = { ...program, integers: 0 };
    const { status, values, duals } = await solve(relaxation, secondsLeft());
    if (status === 'optimal' && values && duals) {
      // The cost of the values would overshoot wherever the solver's tolerances hide a small cost beside a huge one.
      bound = Math.max(bound, network.fixedCost + dualBound(relaxation, duals));
      wholeBound = Math.max(wholeBound, Math.ceil(bound * (1 - TOLERANCE ** 1.5) - TOLERANCE));
      offer(network.round(values, capacity));
    }
    if (status === 'optimal' && best.cost > wholeBound && secondsLeft() > 0) {
      const whole = await solve(
        { ...program, integers: network.vertices.length, start: [...network.toFlow(best.schedule)] },
        secondsLeft(),
      );
      if (whole.values) offer(whole.values);
      wholeBound = Math.max(wholeBound, network.fixedCost + whole.bound);
    }
  }
  const engine = follow(future, best.schedule, capacity, forceAdmission);
  if (engine.totalTicks !== best.cost) throw new Error(`a flow of cost ${best.cost} replays as ${engine.totalTicks}`);
  const lowerBound = Math.min(best.cost, Number(bound.toFixed(4))) / timeline.ticksPerUnit;
  return {
    ...resultOf(engine, timeline, 'optimal', capacity),
    lowerBound,
    optimal: wholeBound >= best.cost,
    schedule: best.schedule,
  };
}

/**
 * Runs a schedule in the simulator.
 *
 * @throws `ServicecutError` with code `rejected` if it overfills the cache, or keeps what no fetch brings.
 *
 * @example
 * ```js
 * import { traceOf } from '@servicecut/simulator';
 * import { optimalSchedule, replaySchedule } from '@servicecut/simulator/optimal';
 *
 * const cache = { capacity: 1, fetchSteps: 1 };
 * const { schedule } = await optimalSchedule(traceOf('abab'), cache);
 * console.log((await replaySchedule(traceOf('abab'), schedule, cache)).totalLatency); // => 3
 * ```
 */
export async function replaySchedule(
  trace: Trace,
  schedule: Schedule,
  options: ScheduleOptions,
): Promise<DelayedResult> {
  checkList('schedule', schedule);
  for (const stay of schedule) {
    if (!(Number.isInteger(stay?.fetchedBy) && typeof stay.until === 'number' && stay.until >= 0))
      throw badArgument('schedule', 'stays with the positions fetchedBy and until', stay);
  }
  checkShape('options', options, { 'forceAdmission?': 'flag' });
  const { capacity, forceAdmission = false } = options;
  checkCapacity(capacity);
  const timeline = new Timeline(options);
  return resultOf(
    follow(futureOf(await holdTrace(trace), timeline), schedule, capacity, forceAdmission),
    timeline,
    'schedule',
    capacity,
  );
}
