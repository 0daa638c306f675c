import { blockItems } from '../block-items.js';
import { anneal } from './anneal.js';
import type { Incumbent } from './incumbent.js';
import type { FreeProblem } from './problem.js';
import { crowdingBound, raiseBySoleLosses } from './shared-bounds.js';
import type { Steps } from './steps.js';
import { searchByTabu } from './tabu.js';

/** A tabu step looks at every block, and reprices every holder of the items that it touches. */
const MOST_TABU_BLOCKS = 5000;
const MOST_MEAN_HOLDERS = 100;
/** Slices of tabu search for one of annealing, which is kept on for sizes that differ widely. */
const TABU_TURNS = 3;

/** Improves the plan and the bound for as long as it is run, with the searches that suit the network taking turns. */
export function* searchLocally(problem: FreeProblem, best: Incumbent, random: () => number): Steps {
  const items = blockItems(problem.trials.network, problem.trials.before);
  yield;
  best.raiseBound(crowdingBound(problem, items, best.candidates));
  yield;
  const turns = [raiseBySoleLosses(problem, best), anneal(problem, best, random)];
  const suitsTabu =
    !items.exact.includes(0) &&
    problem.eligible.length <= MOST_TABU_BLOCKS &&
    items.block.length <= MOST_MEAN_HOLDERS * items.demand.length;
  if (suitsTabu) turns.push(...Array<Steps>(TABU_TURNS).fill(searchByTabu(problem, items, best, random)));
  for (;;) {
    for (const search of turns) if (!search.next().done) yield;
  }
}
