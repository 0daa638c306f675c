// HiGHS refuses coefficients from 1e15, drops those up to 1e-9, and well inside that range its tolerances can hide a
// solution. So it gets small numbers. Dividing by a power of two is exact, and since no variable is negative, rounding
// can always go the way that relaxes the program: what bounds the scaled program then bounds the original.
import { NO_BOUND } from './outcomes.js';
import type { Program, Row, Solution } from './program.js';

const MOST_COST = 2 ** 24;
/** A column may be 1e-6 from whole, and that must stay well short of one unit of a row. */
const MOST_VALUE = 2 ** 16;
const LEAST_VALUE = 2 ** -10;
/** HiGHS works in doubles with tolerances, so the last digits of a large bound mean nothing. */
const RELATIVE_ERROR = 1e-9;
const ABSOLUTE_ERROR = 1e-4;

/** A relaxation of a program, and the way back. */
export interface Scaled {
  readonly program: Program;
  readonly costUnit: number;
  /** For each row, the original that it stands for, and what that was divided by. */
  readonly sources: readonly { readonly row: number; readonly unit: number }[];
  readonly originalRows: number;
  /** Whether its optimum may differ from the original's. */
  readonly rounded: boolean;
}

const largestOf = (values: readonly number[]): number =>
  values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
const unitFor = (largest: number, most: number): number => 2 ** Math.ceil(Math.log2(largest / most));
const isTiny = (value: number): boolean => value !== 0 && Math.abs(value) < LEAST_VALUE;

function scaleRow(row: Row, integers: number): { parts: Row[]; unit: number; rounded: boolean } {
  const [columns, given] = [row.columns, row.values ?? []];
  const largest = largestOf(given);
  if (largest <= MOST_VALUE && !given.some(isTiny)) return { parts: [row], unit: 1, rounded: false };
  const unit = unitFor(largest, MOST_VALUE);
  const values = given.map((value) => value / unit);
  const [lower, upper] = [row.lower, row.upper].map((limit) => (limit === undefined ? undefined : limit / unit));
  // A row of whole numbers is either met or missed by 1, which no tolerance blurs.
  const isWhole = columns.every((column) => column < integers);
  const up = (value: number): number =>
    isWhole ? Math.ceil(value) : isTiny(value) ? LEAST_VALUE * Math.ceil(value / LEAST_VALUE) : value;
  const down = (value: number): number => -up(-value);
  const rounded = values.some((value) => up(value) !== value);
  const atLeast = { columns, values: values.map(up), lower: lower && isWhole ? up(lower) : lower };
  const atMost = { columns, values: values.map(down), upper: upper && isWhole ? down(upper) : upper };
  if (!rounded) return { parts: [{ ...atLeast, ...atMost }], unit, rounded };
  return {
    parts: [...(lower === undefined ? [] : [atLeast]), ...(upper === undefined ? [] : [atMost])],
    unit,
    rounded,
  };
}

export function scale(program: Program): Scaled {
  const { integers } = program;
  const costUnit = Math.max(1, unitFor(largestOf(program.cost), MOST_COST));
  let rounded = costUnit > 1 && integers > 0;
  const cost = program.cost.map((each) => (rounded ? Math.floor(each / costUnit) : each / costUnit));
  const rows: Row[] = [];
  const sources: { row: number; unit: number }[] = [];
  program.rows.forEach((original, row) => {
    const scaled = scaleRow(original, integers);
    rounded ||= scaled.rounded;
    for (const part of scaled.parts) {
      rows.push(part);
      sources.push({ row, unit: scaled.unit });
    }
  });
  return { program: { ...program, cost, rows }, costUnit, sources, originalRows: program.rows.length, rounded };
}

function wholeBound(raw: number, unit: number): number {
  if (!Number.isFinite(raw)) return NO_BOUND;
  // Adding 0 turns -0 into 0.
  return Math.ceil(unit * (raw - ABSOLUTE_ERROR - RELATIVE_ERROR * Math.abs(raw))) + 0;
}

/** What a solution of the scaled program says about the original. */
export function scaleBack({ costUnit, sources, originalRows, rounded }: Scaled, found: Solution): Solution {
  if (found.status === 'infeasible') return found;
  const duals = new Float64Array(originalRows);
  found.duals?.forEach((dual, at) => {
    duals[sources[at].row] += (dual * costUnit) / sources[at].unit;
  });
  return {
    ...found,
    ...(found.duals && { duals }),
    ...(rounded && found.status === 'optimal' && { status: 'stopped', reason: 'rounded' }),
    bound: wholeBound(found.bound, costUnit),
  };
}
