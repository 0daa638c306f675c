import { badArgument } from '@servicecut/errors';
import { checkWhole } from './arguments.js';
import { type Arrivals, type Phases, phasesOf } from './arrivals.js';
import { ratesOf } from './popularities.js';

/** A workload, and a Ran-CLOCK(K) or Ran-SIEVE(K) cache that serves it. */
export interface Model {
  /** A weight for each object, in any order and on any scale: shares and request counts both do. */
  readonly popularities: ArrayLike<number>;
  /** How many objects the cache holds. */
  readonly capacity: number;
  /** The largest value of a counter. 0 is RANDOM, and `Infinity` is the limit for large K. */
  readonly k: number;
  /** By default `irm`. */
  readonly arrivals?: Arrivals;
  /** The most probes for one eviction: the last evicts whatever it finds. By default there is no cap. */
  readonly probeCap?: number;
}

/** A checked model, less its capacity. */
export interface System {
  readonly rates: Float64Array;
  readonly phases: Phases;
  readonly k: number;
  /** Infinite for none, and otherwise at least 2. */
  readonly probeCap: number;
}

/** The distance to the limit is at most of order 1/K, which here is below the solver's own tolerance. */
const ENDLESS_K = 2 ** 44;

export function systemOf({ popularities, k, arrivals = 'irm', probeCap = Infinity }: Omit<Model, 'capacity'>): System {
  if (k !== Infinity && !(Number.isSafeInteger(k) && k >= 0)) {
    throw badArgument('k', 'a whole number of at least 0, or Infinity', k);
  }
  if (probeCap !== Infinity) checkWhole('probeCap', probeCap, 1);
  // When the first probe always evicts, counters play no part and the policy is RANDOM.
  const random = k === 0 || probeCap === 1;
  return {
    phases: phasesOf(arrivals),
    rates: ratesOf(popularities),
    k: random ? 0 : Math.min(k, ENDLESS_K),
    probeCap: random ? Infinity : probeCap,
  };
}
