import { badArgument, ServicecutError } from '@servicecut/errors';
import { isNonNegative } from './arguments.js';
import { resolvent, rowTimes, sum } from './matrix.js';

/** The shape of the time between two requests for an object. Each object scales it to its own popularity. */
export interface PhaseType {
  /** The chance of starting in each phase. */
  readonly initial: readonly number[];
  /** The subgenerator: rates between phases. What a row lacks to sum to 0 is that phase's rate of requests. */
  readonly generator: readonly (readonly number[])[];
}

/** `irm` is independent requests. `hyperexp` is bursty: gaps of rate 5.5 or 0.55, with equal chances. */
export type Arrivals = 'irm' | 'hyperexp' | PhaseType;

/** A checked phase-type distribution, scaled to a mean of 1. */
export interface Phases {
  readonly order: number;
  readonly initial: Float64Array;
  readonly generator: Float64Array;
  /** The rate of requests in each phase. */
  readonly exits: Float64Array;
  /** The share of time spent in each phase. */
  readonly stationary: Float64Array;
}

const NAMED = new Map<unknown, PhaseType>([
  ['irm', { initial: [1], generator: [[-1]] }],
  [
    'hyperexp',
    {
      initial: [0.5, 0.5],
      generator: [
        [-5.5, 0],
        [0, -0.55],
      ],
    },
  ],
]);

/** How far a sum of rates or chances typed as decimals may stray. */
const ROUNDING = 1e-9;

const total = (values: readonly number[]): number => values.reduce((a, b) => a + b, 0);

function exitRates({ initial, generator }: PhaseType): number[] {
  const order = initial.length;
  if (generator.length !== order) throw badArgument('arrivals.generator', `${order} rows`, generator.length);
  return generator.map((row, phase) => {
    const place = `arrivals.generator[${phase}]`;
    if (!Array.isArray(row) || row.length !== order) throw badArgument(place, `${order} rates`, row?.length);
    const bad = row.findIndex((rate, to) => (to === phase ? !isNonNegative(-rate) : !isNonNegative(rate)));
    if (bad >= 0)
      throw badArgument(`${place}[${bad}]`, `a rate of ${bad === phase ? 'at most' : 'at least'} 0`, row[bad]);
    const exit = -total(row);
    const slack = -row[phase] * ROUNDING;
    if (exit < -slack) throw badArgument(place, 'a sum of at most 0', -exit);
    return exit > slack ? exit : 0;
  });
}

function checkEveryPhaseEnds({ generator }: PhaseType, exits: number[]): void {
  const ending = new Set(exits.flatMap((exit, phase) => (exit > 0 ? [phase] : [])));
  for (const to of ending) for (const [from, row] of generator.entries()) if (row[to] > 0) ending.add(from);
  const stuck = exits.findIndex((_, phase) => !ending.has(phase));
  if (stuck >= 0) {
    throw new ServicecutError('bad-argument', 'this phase never leads to a request', {
      place: `arrivals.generator[${stuck}]`,
      fix: 'Give it, or a phase that it leads to, a row with a negative sum',
    });
  }
}

export function phasesOf(arrivals: Arrivals): Phases {
  const shape = NAMED.get(arrivals) ?? (arrivals as PhaseType);
  if (!Array.isArray(shape?.initial) || !Array.isArray(shape.generator)) {
    throw badArgument('arrivals', '"irm", "hyperexp" or { initial, generator }', arrivals);
  }
  const chance = total(shape.initial);
  if (!shape.initial.every(isNonNegative) || Math.abs(chance - 1) > ROUNDING) {
    throw badArgument('arrivals.initial', 'chances of at least 0 that sum to 1', shape.initial.join(', '));
  }
  const exits = exitRates(shape);
  checkEveryPhaseEnds(shape, exits);

  const order = exits.length;
  const initial = Float64Array.from(shape.initial, (share) => share / chance);
  const generator = Float64Array.from(shape.generator.flat());
  const inverse = new Float64Array(order * order);
  const sojourns = new Float64Array(order);
  resolvent(generator, order, 0, 1, inverse);
  rowTimes(initial, 0, inverse, order, sojourns);
  const mean = sum(sojourns, 0, order);
  return {
    order,
    initial,
    generator: generator.map((rate) => rate * mean),
    exits: Float64Array.from(exits, (rate) => rate * mean),
    stationary: sojourns.map((time) => time / mean),
  };
}
