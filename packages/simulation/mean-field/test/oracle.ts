// The model as the paper writes it: every object on its own, dense chains, bisection and small explicit steps.
// The paper cited here is "Performance Analysis of the Randomized SIEVE/CLOCK Cache Replacement Algorithm".
import type { PhaseType } from '@servicecut/mean-field';
import fc from 'fast-check';

export const POISSON: PhaseType = { initial: [1], generator: [[-1]] };
export const HYPEREXP: PhaseType = {
  initial: [0.5, 0.5],
  generator: [
    [-5.5, 0],
    [0, -0.55],
  ],
};

export interface SmallModel {
  popularities: number[];
  capacity: number;
  k: number;
  arrivals: PhaseType;
  probeCap?: number;
}

export const sum = (values: number[]): number => values.reduce((a, b) => a + b, 0);

/** Where `isAbove` turns true. */
export function bisect(low: number, high: number, isAbove: (x: number) => boolean, steps = 60): number {
  const middle = (low + high) / 2;
  if (steps === 0) return middle;
  return isAbove(middle) ? bisect(low, middle, isAbove, steps - 1) : bisect(middle, high, isAbove, steps - 1);
}

/** Rates between states, numbered (counter + 1) * phases + phase. The diagonal means nothing. */
function chain({ k, arrivals }: SmallModel, speed: number, probe: number, forced: number): number[][] {
  const order = arrivals.initial.length;
  const size = (k + 2) * order;
  return Array.from({ length: size }, (_, state) => {
    const row = new Array(size).fill(0);
    const [level, phase] = [Math.floor(state / order), state % order];
    const exit = -sum([...arrivals.generator[phase]]);
    for (let to = 0; to < order; to++) {
      if (to !== phase) row[level * order + to] += speed * arrivals.generator[phase][to];
      row[Math.min(level + 1, k + 1) * order + to] += speed * exit * arrivals.initial[to];
    }
    if (level > 0) {
      row[state - order] += probe;
      row[phase] += forced;
    }
    return row;
  });
}

/** By eliminating states one at a time. */
function stationary(rates: number[][]): number[] {
  for (let last = rates.length - 1; last > 0; last--) {
    const out = sum(rates[last].slice(0, last));
    for (let i = 0; i < last; i++) {
      rates[i][last] /= out;
      for (let j = 0; j < last; j++) rates[i][j] += rates[i][last] * rates[last][j];
    }
  }
  const chances = [1];
  for (let j = 1; j < rates.length; j++) chances.push(sum(chances.map((chance, i) => chance * rates[i][j])));
  const total = sum(chances);
  return chances.map((chance) => chance / total);
}

function layout(model: SmallModel) {
  const order = model.arrivals.initial.length;
  const exits = model.arrivals.generator.map((row) => -sum([...row]));
  const atK0 = stationary(chain({ ...model, k: 0 }, 1, 1, 0));
  const phases = exits.map((_, phase) => atK0[phase] + atK0[order + phase]);
  const flow = (state: number[]): number => sum(exits.map((exit, phase) => exit * state[phase]));
  const speeds = model.popularities.map((weight) => weight / sum(model.popularities) / flow(phases));
  const measure = (states: number[][]) => ({
    missRatio: sum(states.map((state, i) => speeds[i] * flow(state))),
    zeros: sum(states.map((state) => sum(state.slice(order, 2 * order)))),
    cached: sum(states.map((state) => sum(state.slice(order)))),
  });
  return { phases, speeds, measure };
}

function allFail({ capacity, probeCap }: SmallModel, zeros: number): number {
  return probeCap === undefined ? 0 : Math.max(0, 1 - zeros / capacity) ** (probeCap - 1);
}

export function slowFixedPoint(model: SmallModel): { missRatio: number; probesPerMiss: number } {
  const { capacity, probeCap } = model;
  const { speeds, measure } = layout(model);
  const given = (zeros: number) => {
    const fail = allFail(model, zeros);
    const at = (miss: number) =>
      measure(
        speeds.map((speed) => stationary(chain(model, speed, (miss * (1 - fail)) / zeros, (miss * fail) / capacity))),
      );
    return at(Math.exp(bisect(-15, 15, (log) => at(Math.exp(log)).cached < capacity, 36)));
  };
  const { missRatio, zeros } = given(probeCap === undefined ? 1 : bisect(0, capacity, (x) => given(x).zeros < x, 28));
  const fail = allFail(model, zeros);
  return { missRatio, probesPerMiss: ((1 - fail) * capacity) / zeros + fail };
}

export function slowTransient(
  model: SmallModel,
  requests: number,
  step: number,
): { missRatio: number; cached: number } {
  const { phases, speeds, measure } = layout(model);
  let states = speeds.map(() => [...phases, ...new Array((model.k + 1) * phases.length).fill(0)]);
  for (let done = 0; done < Math.round(requests / step); done++) {
    const { missRatio, zeros, cached } = measure(states);
    const evictions = Math.max(0, missRatio - (model.capacity - cached) / step);
    const fail = allFail(model, zeros);
    const probe = evictions > 0 ? (evictions * (1 - fail)) / zeros : 0;
    states = states.map((state, i) => {
      const next = [...state];
      chain(model, speeds[i], probe, (evictions * fail) / model.capacity).forEach((row, from) => {
        row.forEach((rate, to) => {
          next[from] -= step * rate * state[from];
          next[to] += step * rate * state[from];
        });
      });
      return next;
    });
  }
  return measure(states);
}

/** Phases in a line, with random shortcuts, ways back and early exits. */
const phaseTypes: fc.Arbitrary<PhaseType> = fc.integer({ min: 1, max: 3 }).chain((order) => {
  const row = fc.array(fc.nat(3), { minLength: order, maxLength: order });
  return fc.tuple(row, fc.array(row, { minLength: order, maxLength: order })).map(([starts, rows]) => ({
    initial: starts.map((start, phase) => (start + (phase === 0 ? 1 : 0)) / (sum(starts) + 1)),
    generator: rows.map((rates, from) =>
      rates.map((rate, to) => (to === from ? -sum(rates) - 1 : rate + (to === from + 1 ? 1 : 0))),
    ),
  }));
});

export const smallModels: fc.Arbitrary<SmallModel> = fc
  .array(fc.integer({ min: 1, max: 50 }), { minLength: 2, maxLength: 6 })
  .chain((popularities) =>
    fc.record({
      popularities: fc.constant(popularities),
      capacity: fc.integer({ min: 1, max: popularities.length - 1 }),
      k: fc.nat(5),
      arrivals: phaseTypes,
      probeCap: fc.option(fc.integer({ min: 1, max: 6 }), { nil: undefined, freq: 2 }),
    }),
  );
