// Two plans that are crossed and improved in turn: Moalic and Gondran's "hybrid evolutionary algorithm in duet" (2018),
// with the crossover of Galinier and Hao (1999).
import { type Plan, type Steps, wavesOf } from '../plan.js';
import type { Attempt, Tabu } from './tabu.js';

/** After so many generations the best plan of the round before returns, which keeps the two from becoming one. */
const GENERATIONS_A_ROUND = 10;
const MOVES_A_BLOCK = 16;
const FEWEST_MOVES = 1000;

/** Takes whole waves from the parents in turn, each time the one with the most blocks that are still to be placed. */
function cross(parents: readonly Plan[], waveCount: number, random: () => number): Plan {
  const child = new Int32Array(parents[0].length).fill(-1);
  const members = parents.map((parent) => {
    const waves = Array.from({ length: waveCount }, (): number[] => []);
    for (let block = 0; block < parent.length; block++) waves[parent[block]].push(block);
    return waves;
  });
  const unplaced = members.map((waves) => waves.map((wave) => wave.length));
  for (let wave = 0; wave < waveCount; wave++) {
    const counts = unplaced[wave % 2];
    let [largest, most] = [0, -1];
    for (let index = 0; index < counts.length; index++) {
      const score = counts[index] + random() / 2;
      if (score > most) [largest, most] = [index, score];
    }
    for (const block of members[wave % 2][largest]) {
      if (child[block] >= 0) continue;
      child[block] = wave;
      for (const side of [0, 1]) unplaced[side][parents[side][block]]--;
    }
  }
  return child;
}

/** Whether two plans have nearly the same waves, whatever their numbers. */
function areAlike(a: Plan, b: Plan): boolean {
  let shared = 0;
  for (const wave of wavesOf(a)) {
    const counts = new Map<number, number>();
    for (const block of wave) counts.set(b[block], (counts.get(b[block]) ?? 0) + 1);
    shared += [...counts.values()].reduce((most, count) => Math.max(most, count));
  }
  return shared >= 0.99 * a.length;
}

export const movesFor = (blockCount: number): number => Math.max(FEWEST_MOVES, MOVES_A_BLOCK * blockCount);

/** Searches until it has a plan that breaks no rule, which may be never. */
export function* evolve(tabu: Tabu, first: Attempt, random: () => number): Steps<Plan> {
  const { waveCount } = tabu.table;
  const moves = movesFor(first.plan.length);
  const afresh = (): Steps<Attempt> =>
    tabu.run(
      first.plan.map(() => Math.floor(random() * waveCount)),
      moves,
    );
  let pair = [first, yield* afresh()];
  let [best, bestBefore]: (Attempt | undefined)[] = [];
  for (let generation = 1; ; generation++) {
    const solved = pair.find(({ faults }) => faults === 0);
    if (solved) return solved.plan;
    const [a, b] = pair.map(({ plan }) => plan);
    const child = yield* tabu.run(cross([a, b], waveCount, random), moves);
    if (child.faults === 0) return child.plan;
    pair = [child, yield* tabu.run(cross([b, a], waveCount, random), moves)];
    if (pair[1].faults === 0) continue;
    for (const attempt of pair) if (!best || attempt.faults < best.faults) best = attempt;
    if (generation % GENERATIONS_A_ROUND === 0) [pair[0], bestBefore, best] = [bestBefore ?? pair[0], best, undefined];
    if (areAlike(pair[0].plan, pair[1].plan)) pair[1] = yield* afresh();
  }
}
