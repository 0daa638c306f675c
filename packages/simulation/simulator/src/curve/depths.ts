import { grown } from '@servicecut/policies/internal';
import { MISS } from '../rules.js';

/** Steps to each doubling of the capacity, so they are at most 0.2% apart. */
const STEPS = 512;

/** The capacities at which a curve is known, numbered from 0. */
export interface Scale {
  /** The first step whose capacity is at least this. */
  stepOf(capacity: number): number;
  capacityOf(step: number): number;
}

export const EVERY_CAPACITY: Scale = { stepOf: Math.ceil, capacityOf: (step) => step };

export const ROUND_CAPACITIES: Scale = {
  stepOf(capacity) {
    if (capacity <= 2 * STEPS) return Math.ceil(capacity);
    const doublings = Math.ceil(Math.log2(capacity / (2 * STEPS)));
    return STEPS * doublings + Math.ceil(capacity / 2 ** doublings);
  },
  capacityOf(step) {
    const doublings = Math.max(0, Math.ceil(step / STEPS) - 2);
    return (step - STEPS * doublings) * 2 ** doublings;
  },
};

/** Adds up requests, or their bytes, by the least capacity at which they hit. */
export class Depths {
  /** The last step at which anything hits. */
  lastStep = 0;
  readonly #scale: Scale;
  #atStep = new Float64Array(1);
  #never = 0;

  constructor(scale: Scale) {
    this.#scale = scale;
  }

  add(depth: number, amount: number): void {
    if (depth === MISS) {
      this.#never += amount;
      return;
    }
    const step = this.#scale.stepOf(Math.max(0, depth));
    if (step > this.lastStep) {
      this.lastStep = step;
      this.#atStep = grown(this.#atStep, step + 1);
    }
    this.#atStep[step] += amount;
  }

  /** What misses at each step up to `last`, which is not before {@link lastStep}. */
  misses(last: number): Float64Array {
    const misses = new Float64Array(last + 1).fill(this.#never);
    for (let step = this.lastStep; step > 0; step--) misses[step - 1] = misses[step] + this.#atStep[step];
    return misses;
  }
}
