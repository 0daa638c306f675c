import type { CertificateOf, FreeClaim, FreeEvidence } from '@servicecut/certificates';
import { badArgument } from '@servicecut/errors';
import { checkObject } from '@servicecut/errors/internal';
import { labelsFor, priceBlocks } from '@servicecut/impact';
import { type Network, toAmount, unitsFor } from '@servicecut/network';
import { Deadline, type SearchOptions } from '../deadline.js';
import { NO_OBSTACLES, type Obstacles, obstaclesTo, sortedIds } from '../obstacles.js';
import { Trials } from '../trial.js';
import { lowerBounds } from './bounds.js';
import { MOST_EXHAUSTIVE_BLOCKS, type SearchResult, selectExhaustively } from './exhaustive.js';
import { selectGreedily } from './greedy.js';
import { type FreeProblem, sizeOf, trimmed } from './problem.js';
import { MOST_PROGRAM_ENTRIES, selectByProgram } from './program.js';

/** Options of {@link free}. */
export interface FreeOptions extends SearchOptions {
  /** How much to free, in the unit of the network's sizes. */
  readonly size: number;
}

/** The answer of {@link free}. */
export interface FreePlan extends Omit<FreeClaim, 'kind'>, Obstacles {
  /** With no plan, the most that the search found could be freed admissibly. Otherwise null. */
  readonly freeable: number | null;
  certificate(): CertificateOf<FreeClaim, FreeEvidence>;
}

export function problemOf(network: Network, { size, timeLimit }: FreeOptions): FreeProblem {
  if (!(Number.isFinite(size) && size >= 0)) {
    throw badArgument('size', 'a number that is not negative', size);
  }
  const deadline = new Deadline(timeLimit);
  const prices = priceBlocks(network);
  const eligible = [...prices.size.keys()].filter((block) => prices.admissible[block] && prices.size[block] > 0);
  return { trials: new Trials(network), prices, eligible, wanted: unitsFor(network.nodes.size, size), deadline };
}

async function search(problem: FreeProblem, knownBound: number): Promise<SearchResult> {
  const { nodes, links, demands } = problem.trials.network;
  const best = selectGreedily(problem);
  const settled =
    best.freed >= problem.wanted ? best.impact <= knownBound : best.freed === sizeOf(problem, problem.eligible);
  if (settled) return { best, bound: knownBound };
  if (problem.eligible.length <= MOST_EXHAUSTIVE_BLOCKS) return selectExhaustively(problem, best);
  const entries = nodes.ids.length + links.items.length + demands.servedBy.items.length;
  return entries <= MOST_PROGRAM_ENTRIES && !problem.deadline.passed
    ? selectByProgram(problem, best)
    : { best, bound: knownBound };
}

/** The admissible eviction that frees at least `size` with the least joint impact; at the time limit, the best found. */
export async function free(network: Network, options: FreeOptions): Promise<FreePlan> {
  checkObject('options', options);
  const problem = problemOf(network, options);
  const { trials, prices, wanted } = problem;
  const { dearest, additive, pivot } = lowerBounds(problem);
  const found = await search(problem, Math.max(dearest, additive));
  const plan =
    found.best.freed >= wanted ? trimmed(problem, found.best.blocks, (block) => prices.impact[block]) : undefined;
  const impact = plan?.impact ?? Number.POSITIVE_INFINITY;
  const bound = Math.min(impact, Math.max(dearest, additive, found.bound));
  const asSize = (units: number): number => toAmount(network.nodes.size, units);
  const asWeight = (units: number): number | null =>
    Number.isFinite(units) ? toAmount(network.demands.weight, units) : null;
  const claimed = {
    size: options.size,
    evict: plan ? sortedIds(network, plan.blocks) : null,
    freed: plan ? asSize(plan.freed) : null,
    impact: asWeight(impact),
    optimal: bound === impact,
    lowerBound: asWeight(bound),
  };
  const evidence = (): FreeEvidence => ({
    before: trials.before,
    after: plan ? trials.run(plan.blocks).parent : null,
    labels: labelsFor(network, network.demands.protected.includes(1) ? Number.POSITIVE_INFINITY : dearest),
    pivot,
  });
  return {
    ...claimed,
    freeable: plan ? null : asSize(found.best.freed),
    ...(plan ? NO_OBSTACLES : obstaclesTo(network, prices.size.keys())),
    certificate: () => ({ network, claim: { kind: 'free', ...claimed }, evidence: evidence() }),
  };
}
