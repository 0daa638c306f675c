// The steady state: Theorems 1 and 2 of Wang, Desnoyers and Van Houdt, "Performance Analysis of the Randomized
// SIEVE/CLOCK Cache Replacement Algorithm" (2026), with the probe cap of their Appendix B.

import { badArgument } from '@servicecut/errors';
import { checkObject } from '@servicecut/errors/internal';
import { checkWhole, isNonNegative } from './arguments.js';
import { type Balance, balance, filling, noTotals, type Problem, probesPerMiss } from './balance.js';
import { bendWidth, groupObjects } from './groups.js';
import { type Model, type System, systemOf } from './model.js';
import { Queue } from './queue.js';

/** A cache in its steady state. */
export interface ModelSolution {
  readonly capacity: number;
  readonly missRatio: number;
  /** Probes for one eviction, the last included. It is 0 when everything fits, as nothing is evicted. */
  readonly probesPerMiss: number;
}

/** Rough groups find the bend cheaply, and fine ones laid around it give the answer. */
const ROUGH = 4;
const FINE = 32;
/** Each round moves the bend by a small fraction of the round before, so two or three are the rule. */
const MOST_ROUNDS = 8;

function settle(system: System, residual: Problem['residual'], logProbeRate: number): Balance {
  const queue = new Queue(system.phases, system.k);
  let found: Balance = { logProbeRate, totals: noTotals() };
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const bend = found.logProbeRate;
    const groups = groupObjects(system, bend, round < 2 ? ROUGH : FINE);
    const totalsAt: Problem['totalsAt'] = (probeRate, forced) => queue.totals(groups, probeRate, forced);
    found = balance({ totalsAt, residual, probeCap: system.probeCap }, found);
    if (round >= 2 && Math.abs(found.logProbeRate - bend) <= bendWidth(system.k)) break;
  }
  return found;
}

/** The steady state of a cache too small for all the objects. */
export function fixedPoint(system: System, capacity: number): Balance {
  // No object is cached with a chance above rate/z, so z is at most 1/capacity.
  return settle(system, filling(capacity, system.rates.length), -Math.log(capacity));
}

function solutionAt(system: System, capacity: number): ModelSolution {
  if (capacity >= system.rates.length) return { capacity, missRatio: 0, probesPerMiss: 0 };
  const { totals } = fixedPoint(system, capacity);
  return {
    capacity,
    missRatio: totals.missRatio,
    probesPerMiss: system.k === 0 ? 1 : probesPerMiss(totals, system.probeCap),
  };
}

/**
 * The long-run miss ratio and cost of eviction. First requests for an object do not count in the long run.
 *
 * @example
 * ```js
 * import { solveModel, zipfPopularities } from '@servicecut/mean-field';
 *
 * const { missRatio } = solveModel({ popularities: zipfPopularities(960, 0.8), capacity: 200, k: 15 });
 * console.log(missRatio.toFixed(4)); // => 0.4336
 * ```
 */
export function solveModel(model: Model): ModelSolution {
  checkObject('model', model);
  checkWhole('capacity', model.capacity, 1);
  return solutionAt(systemOf(model), model.capacity);
}

/**
 * The smallest cache, of one object or more, whose miss ratio by `solveModel` is at most the target.
 *
 * @example
 * ```js
 * import { leastCapacity, zipfPopularities } from '@servicecut/mean-field';
 *
 * const model = { popularities: zipfPopularities(960, 0.8), k: 15 };
 * console.log(leastCapacity(model, 0.434).capacity); // => 200
 * ```
 */
export function leastCapacity(model: Omit<Model, 'capacity'>, targetMissRatio: number): ModelSolution {
  checkObject('model', model);
  if (!isNonNegative(targetMissRatio) || targetMissRatio > 1) {
    throw badArgument('targetMissRatio', 'a number from 0 to 1', targetMissRatio);
  }
  const system = systemOf(model);
  const objects = system.rates.length;
  if (targetMissRatio === 0 || objects === 1) return solutionAt(system, objects);

  // The miss ratio and the capacity both follow from z, so one search finds the capacity as a real number.
  // Holding it between 1 and objects - 1 gives every target a root.
  const [smallest, largest] = [filling(1, objects), filling(objects - 1, objects)];
  const residual: Problem['residual'] = (totals) =>
    Math.max(smallest(totals), Math.min(largest(totals), Math.log(totals.missRatio / targetMissRatio)));
  const nearest = solutionAt(system, Math.round(settle(system, residual, -Math.log(objects)).totals.cached));
  return nearest.missRatio <= targetMissRatio ? nearest : solutionAt(system, nearest.capacity + 1);
}
