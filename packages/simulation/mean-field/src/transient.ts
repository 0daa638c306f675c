// The warm-up of an empty cache. Hot objects settle in a few requests and cold ones in millions, so the equations are
// stiff. They are integrated by the two-step backward differentiation formula, with steps that grow with the time.

import { badArgument, ServicecutError } from '@servicecut/errors';
import { checkObject } from '@servicecut/errors/internal';
import { checkWhole, isNonNegative } from './arguments.js';
import { type Balance, balance, filling, noTotals, type Totals } from './balance.js';
import { fixedPoint } from './fixed-point.js';
import { groupObjects } from './groups.js';
import { type Chain, ImplicitStep } from './implicit-step.js';
import { dot, sum } from './matrix.js';
import { type Model, type System, systemOf } from './model.js';

/** A cache some time after it started empty. */
export interface TransientPoint {
  readonly requests: number;
  /** The chance of a miss at that moment, not the mean up to it. */
  readonly missRatio: number;
  /** How many objects it is expected to hold. */
  readonly cached: number;
}

interface Group extends Chain {
  readonly count: number;
  readonly now: Float64Array;
  readonly before: Float64Array;
}

/** Each step's share of the time so far. It holds the error in the miss ratio to about 0.001. */
const GROWTH = 0.025;
/** Finer groups would be lost in the error of the steps. */
const RESOLUTION = 4;
/** Later steps are singular in double precision. */
const MOST_REQUESTS = 1e12;
/** Every state is swept some thousands of times. */
const MOST_STATES = 2 ** 21;

class WarmUp {
  private readonly system: System;
  private readonly capacity: number;
  private readonly groups: Group[];
  private readonly stepper: ImplicitStep;
  /** The highest rate of leaving a phase, for an object of rate 1. */
  private readonly fastest: number;
  private found: Balance;
  private full = false;
  private time = 0;
  private lastStep = Infinity;

  constructor(system: System, capacity: number, horizon: number) {
    const { order, generator, stationary } = system.phases;
    this.system = system;
    this.capacity = capacity;
    this.fastest = -generator.reduce((a, b) => Math.min(a, b));
    const logProbeRate = capacity < system.rates.length ? fixedPoint(system, capacity).logProbeRate : -Infinity;
    this.found = { logProbeRate, totals: noTotals() };

    const { rates, counts } = groupObjects(system, logProbeRate, RESOLUTION);
    const levels = Array.from(rates, (rate) => this.topLevel(rate, horizon) + 1);
    const states = order * levels.reduce((a, b) => a + b);
    if (states > MOST_STATES) {
      throw new ServicecutError('limit', `the transient needs ${states} states, and the limit is ${MOST_STATES}`, {
        fix: 'Lower k, or ask about fewer requests',
      });
    }
    this.stepper = new ImplicitStep(system.phases, levels[levels.length - 1]);
    this.groups = levels.map((size, i) => {
      const [now, before, source, next] = Array.from({ length: 4 }, () => new Float64Array(size * order));
      now.set(stationary);
      return { rate: rates[i], count: counts[i], top: 1, now, before, source, next };
    });
  }

  /** Takes one step. */
  advance(): TransientPoint {
    const { rates, phases, probeCap } = this.system;
    const { capacity } = this;
    const quickestChange = Math.min(capacity, 1 / (rates[rates.length - 1] * this.fastest));
    const step = GROWTH * Math.max(this.time, quickestChange / 4);
    // The first ratio is 0, which makes that step backward Euler.
    const ratio = step / this.lastStep;
    const shift = (1 + 2 * ratio) / (1 + ratio) / step;
    const [nowWeight, beforeWeight] = [(1 + ratio) / step, (ratio * ratio) / (1 + ratio) / step];
    this.time += step;
    this.lastStep = step;
    for (const group of this.groups) {
      const { now, before, source } = group;
      group.top = Math.min(this.topLevel(group.rate, this.time), now.length / phases.order - 1);
      const end = (group.top + 1) * phases.order;
      for (let i = 0; i < end; i++) source[i] = nowWeight * now[i] - beforeWeight * before[i];
    }

    const totalsAt = (probeRate: number, forced: number): Totals => this.totalsAt(shift, probeRate, forced);
    // Nothing is probed until the cache is full. From then on z is whatever keeps it so.
    let totals = this.full ? this.found.totals : totalsAt(0, 0);
    this.full ||= capacity < rates.length && totals.cached > capacity;
    if (this.full) {
      this.found = balance({ totalsAt, residual: filling(capacity, rates.length), probeCap }, this.found);
      totals = this.found.totals;
    }
    for (const { now, before, next } of this.groups) {
      before.set(now);
      now.set(next);
    }
    return { requests: this.time, missRatio: totals.missRatio, cached: this.full ? capacity : totals.cached };
  }

  /** A counter cannot pass the number of requests for its object, which stays far below this bound. */
  private topLevel(rate: number, time: number): number {
    const most = rate * this.fastest * time;
    return Math.min(this.system.k, Math.ceil(most + 6 * Math.sqrt(most) + 6)) + 1;
  }

  private totalsAt(shift: number, probeRate: number, forced: number): Totals {
    const { order, exits } = this.system.phases;
    const rates = { shift, probeRate, forcedRate: forced * probeRate };
    const totals = noTotals();
    for (const group of this.groups) {
      this.stepper.solve(group, rates);
      const { count, rate, next, top } = group;
      // The formula overshoots 0 slightly where a chance dies out within one step.
      totals.absent += count * Math.max(0, sum(next, 0, order));
      totals.zeros += count * Math.max(0, sum(next, order, order));
      totals.cached += count * Math.max(0, sum(next, order, top * order));
      totals.missRatio += count * rate * Math.max(0, dot(next, 0, exits));
    }
    return totals;
  }
}

/**
 * How a cache that starts empty stands after each of the given numbers of requests.
 *
 * @example
 * ```js
 * import { solveTransient, zipfPopularities } from '@servicecut/mean-field';
 *
 * const points = solveTransient({ popularities: zipfPopularities(20, 0.8), capacity: 5, k: 1 }, [0, 10]);
 * console.log(points.map(({ missRatio }) => missRatio.toFixed(2))); // => [ '1.00', '0.61' ]
 * ```
 */
export function solveTransient(model: Model, requests: readonly number[]): TransientPoint[] {
  checkObject('model', model);
  checkWhole('capacity', model.capacity, 1);
  if (!Array.isArray(requests)) throw badArgument('requests', 'a list of numbers', requests);
  for (const count of requests) {
    if (!isNonNegative(count) || count > MOST_REQUESTS) throw badArgument('requests', 'numbers from 0 to 1e12', count);
  }
  const horizon = requests.reduce((a, b) => Math.max(a, b), 0);
  const warmUp = new WarmUp(systemOf(model), model.capacity, horizon);
  const path: TransientPoint[] = [{ requests: 0, missRatio: 1, cached: 0 }];
  while (path[path.length - 1].requests <= horizon) path.push(warmUp.advance());
  return requests.map((count) => {
    const after = path.findIndex((point) => point.requests > count);
    const [from, to] = [path[after - 1], path[after]];
    const share = (count - from.requests) / (to.requests - from.requests);
    const between = (field: 'missRatio' | 'cached'): number => from[field] + share * (to[field] - from[field]);
    return { requests: count, missRatio: between('missRatio'), cached: between('cached') };
  });
}
