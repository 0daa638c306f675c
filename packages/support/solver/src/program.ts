import type { Shape } from '@servicecut/errors/internal';

const ROW: Shape = { columns: ['number'], 'values?': ['numeric'], 'lower?': 'numeric', 'upper?': 'numeric' };
/** What a bound depends on. */
export const RELAXATION: Record<string, Shape> = { cost: ['numeric'], upper: ['numeric'], rows: [ROW] };
export const PROGRAM: Shape = { ...RELAXATION, integers: 'numeric', 'start?': ['numeric'] };

/** Σ values[i] × x[columns[i]] lies between `lower` and `upper`. Values default to 1. */
export interface Row {
  readonly columns: readonly number[];
  readonly values?: readonly number[];
  readonly lower?: number;
  readonly upper?: number;
}

/** Minimise cost · x, with each x between 0 and its upper limit. Costs are whole numbers. */
export interface Program {
  readonly cost: readonly number[];
  readonly upper: readonly number[];
  /** The first this many columns are whole. */
  readonly integers: number;
  readonly rows: readonly Row[];
  /** Values of the whole columns in a known solution. */
  readonly start?: readonly number[];
}

/** What was found. Values are only nearly whole: round them, and check the result exactly. */
export interface Solution {
  readonly status: 'optimal' | 'infeasible' | 'stopped';
  /**
   * Why it stopped. `rounded`: its numbers were too large to solve exactly, and a relaxation with smaller ones was
   * solved to the end. `unbounded` includes programs that HiGHS cannot tell from infeasible ones.
   */
  readonly reason?: 'time-limit' | 'rounded' | 'unbounded' | 'failed';
  /** With the reason `failed`, what went wrong. */
  readonly failure?: string;
  readonly values?: Float64Array;
  /** For a linear program, the price of each row. */
  readonly duals?: Float64Array;
  /** For an integer program: no solution costs less. It is rounded up to a whole number, with room for error. */
  readonly bound: number;
}
