import { badArgument, ServicecutError } from '@servicecut/errors';
import { checkList } from '@servicecut/errors/internal';
import { IdHeap } from '@servicecut/policies/internal';

/** A phase-type distribution: the time until a Markov chain, started in a phase drawn from `initial`, leaves them all. */
export interface PhaseType {
  readonly initial: readonly number[];
  /** Row i holds the rates from phase i to each other, and on the diagonal minus its whole rate of leaving. */
  readonly generator: readonly (readonly number[])[];
}

/** Two equally likely phases, one `ratio` times as fast as the other, with a mean of 1. */
export function hyperexponential(ratio: number): PhaseType {
  const slow = (1 + 1 / ratio) / 2;
  return {
    initial: [0.5, 0.5],
    generator: [
      [-ratio * slow, 0],
      [0, -slow],
    ],
  };
}

function validate({ initial, generator }: PhaseType): void {
  if (!Array.isArray(generator)) throw badArgument('gaps.generator', 'a list of rows', generator);
  for (const row of generator) checkList('gaps.generator', row);
  checkList('gaps.initial', initial);
  const sum = (values: readonly number[]): number => values.reduce((a, b) => a + b, 0);
  const isRow = (row: readonly number[], phase: number): boolean =>
    row.length === initial.length && sum(row) <= 1e-9 && row.every((rate, to) => (to === phase ? rate < 0 : rate >= 0));
  const ending = new Set([...generator.keys()].filter((phase) => sum(generator[phase]) < -1e-9));
  for (const to of ending) for (const [from, row] of generator.entries()) if (row[to] > 0) ending.add(from);
  if (
    !(Math.abs(sum(initial) - 1) <= 1e-9) ||
    initial.some((chance) => chance < 0) ||
    !generator.every(isRow) ||
    ending.size !== initial.length
  ) {
    throw new ServicecutError('bad-argument', 'the phases do not form a phase-type distribution');
  }
}

/** Each key is requested by a renewal process of its own, slowed in proportion to its weight. */
export function renewalSampler(weights: Float64Array, gaps: PhaseType, random: () => number): () => number {
  validate(gaps);
  const choose = (chances: readonly number[], total: number): number => {
    let point = random() * total;
    return chances.findIndex((chance) => {
      point -= Math.max(chance, 0);
      return point < 0;
    });
  };
  const drawGap = (): number => {
    let time = 0;
    for (
      let phase = Math.max(0, choose(gaps.initial, 1));
      phase >= 0;
      phase = choose(gaps.generator[phase], -gaps.generator[phase][phase])
    ) {
      time += Math.log(1 - random()) / gaps.generator[phase][phase];
    }
    return time;
  };
  // The heap gives its greatest key, so times are held negated.
  const due = new IdHeap();
  due.reserve(weights.length);
  for (const [key, weight] of weights.entries()) due.set(key, -drawGap() / weight, 0);
  return () => {
    const key = due.top;
    due.set(key, due.topKey - drawGap() / weights[key], 0);
    return key;
  };
}
