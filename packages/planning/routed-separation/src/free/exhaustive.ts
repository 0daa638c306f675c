import type { Incumbent } from './incumbent.js';
import { LiveEviction } from './live-eviction.js';
import { type FreeProblem, type Selection, sizeOf } from './problem.js';
import { SLICE, type Steps } from './steps.js';

/** Up to here, branch and bound in whole numbers is quicker than loading HiGHS, and has no tolerances. */
export const MOST_EXHAUSTIVE_BLOCKS = 18;

/** What a search ends with. `bound` is in weight units, and infinite when no plan exists. */
export interface SearchResult {
  readonly best: Selection;
  readonly bound: number;
}

/** Impact and broken protections only grow as blocks are added, so a branch that is too dear can be left. */
export function* searchExhaustively(problem: FreeProblem, best: Incumbent): Steps {
  const { trials, wanted, prices } = problem;
  const order = problem.eligible.toSorted((a, b) => prices.size[b] - prices.size[a]);
  const sizeFrom = [...order.map((_, at) => sizeOf(problem, order.slice(at))), 0];
  const state = new LiveEviction(trials);
  const taken: number[] = [];
  for (let at = 0, freed = 0, yieldAt = state.work + SLICE; ; at++) {
    const isOpen = at < order.length && freed < wanted && state.lostProtected === 0 && state.impact < best.impact;
    if (isOpen && freed + sizeFrom[at] >= Math.min(wanted, best.freed + 1)) {
      taken.push(at);
      freed += prices.size[order[at]];
    } else if (taken.length > 0) {
      at = taken.pop() as number;
      freed -= prices.size[order[at]];
    } else break;
    state.flip(order[at]);
    if (state.lostProtected === 0) best.offer(state.evicted, freed, state.impact);
    if (state.work < yieldAt) continue;
    yieldAt = state.work + SLICE;
    yield;
  }
  best.raiseBound(best.impact);
}
