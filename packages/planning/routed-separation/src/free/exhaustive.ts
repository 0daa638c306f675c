import { better, type FreeProblem, type Selection, sizeOf } from './problem.js';

/** Up to here, branch and bound in whole numbers is quicker than loading HiGHS, and has no tolerances. */
export const MOST_EXHAUSTIVE_BLOCKS = 18;

/** What a search ends with. `bound` is in weight units, and infinite when no plan exists. */
export interface SearchResult {
  readonly best: Selection;
  readonly bound: number;
}

/** Impact and broken protections only grow as blocks are added, so a branch that is too dear can be left. */
export function selectExhaustively(problem: FreeProblem, first: Selection): SearchResult {
  const { trials, wanted, deadline, prices } = problem;
  const order = problem.eligible.toSorted((a, b) => prices.size[b] - prices.size[a]);
  let best = first;
  let finished = true;
  const extend = (blocks: number[], from: number): void => {
    for (let at = from; at < order.length; at++) {
      if (sizeOf(problem, [...blocks, ...order.slice(at)]) < Math.min(wanted, best.freed + 1)) return;
      finished &&= !deadline.passed;
      if (!finished) return;
      const more = [...blocks, order[at]];
      const { impact, lostProtected } = trials.run(more);
      if (lostProtected.length > 0 || (best.freed >= wanted && impact >= best.impact)) continue;
      const freed = sizeOf(problem, more);
      best = better(problem, best, { blocks: more, freed, impact });
      if (freed < wanted) extend(more, at + 1);
    }
  };
  extend([], 0);
  return { best, bound: !finished ? 0 : best.freed >= wanted ? best.impact : Number.POSITIVE_INFINITY };
}
