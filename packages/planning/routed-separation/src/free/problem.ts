import type { Prices } from '@servicecut/impact';
import type { Deadline } from '../deadline.js';
import type { Trials } from '../trial.js';

/** Free at least `wanted` size units. */
export interface FreeProblem {
  readonly trials: Trials;
  readonly prices: Prices;
  /** The blocks that have a size and are admissible alone. No plan needs any other. */
  readonly eligible: readonly number[];
  readonly wanted: number;
  readonly deadline: Deadline;
}

/** An admissible eviction, in whole units. */
export interface Selection {
  readonly blocks: readonly number[];
  readonly freed: number;
  readonly impact: number;
}

export function sizeOf({ prices }: Pick<FreeProblem, 'prices'>, blocks: readonly number[]): number {
  return blocks.reduce((sum, block) => sum + prices.size[block], 0);
}

/** Of two that free enough, the one with less impact; otherwise the one that frees more. */
export function better({ wanted }: FreeProblem, a: Selection, b: Selection): Selection {
  if (a.freed < wanted || b.freed < wanted) return b.freed > a.freed ? b : a;
  return b.impact < a.impact ? b : a;
}

/** Gives back, dearest first, the blocks that the size does not need. That can only lower the impact. */
export function trimmed(
  problem: FreeProblem,
  blocks: readonly number[],
  dearness: (block: number) => number,
): Selection {
  let spare = sizeOf(problem, blocks) - problem.wanted;
  const kept = blocks
    .toSorted((a, b) => dearness(b) - dearness(a))
    .filter((block) => {
      if (problem.prices.size[block] > spare) return true;
      spare -= problem.prices.size[block];
      return false;
    });
  return { blocks: kept, freed: sizeOf(problem, kept), impact: problem.trials.run(kept).impact };
}
