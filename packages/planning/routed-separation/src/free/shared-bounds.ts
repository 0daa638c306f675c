// Lower bounds that share each demand's weight among blocks, so that the shares of any plan add up to no more than its
// impact. A certificate has no room for the shares, so these bounds are only the solver's word.
import type { BlockItems } from '../block-items.js';
import type { Incumbent } from './incumbent.js';
import { LiveEviction } from './live-eviction.js';
import type { FreeProblem } from './problem.js';
import { SLICE, type Steps } from './steps.js';

const PASSES = 64;
/** Pairs of a demand and a block that loses it alone. A deep chain has quadratically many, and any part is sound. */
const MOST_PAIRS = 2_000_000;
const MOST_WORK = 500 * SLICE;
/** Room for the rounding of long sums of doubles. */
const RELATIVE_ERROR = 1e-8;

/** The least total share of blocks that are large enough, where a part of a block may be taken. */
function leastShare({ prices: { size }, wanted }: FreeProblem, blocks: Int32Array, share: Float64Array): number {
  let [total, missing] = [0, wanted];
  for (const block of blocks.toSorted((a, b) => share[a] / size[a] - share[b] / size[b])) {
    if (size[block] >= missing) return total + (share[block] * missing) / size[block];
    total += share[block];
    missing -= size[block];
  }
  return total;
}

/** An item with more copies out than its slack loses at least the part of its weight that the excess is of its most. */
export function crowdingBound(problem: FreeProblem, items: BlockItems, blocks: Int32Array): number {
  const { units } = problem.trials.network.demands.weight;
  const share = new Float64Array(problem.prices.size.length);
  let forgiven = 0;
  items.demand.forEach((demand, item) => {
    let mostExcess = -items.slack[item];
    for (let at = items.start[item]; at < items.start[item + 1]; at++) mostExcess += items.copies[at];
    if (mostExcess <= 0) return;
    forgiven += (units[demand] * items.slack[item]) / mostExcess;
    for (let at = items.start[item]; at < items.start[item + 1]; at++)
      share[items.block[at]] += (units[demand] * items.copies[at]) / mostExcess;
  });
  return Math.ceil(leastShare(problem, blocks, share) * (1 - RELATIVE_ERROR) - forgiven * (1 + RELATIVE_ERROR));
}

/** For each demand that has any, the blocks that lose it alone. */
function* soleCulprits(problem: FreeProblem, blocks: Int32Array): Steps<Map<number, number[]>> {
  const state = new LiveEviction(problem.trials);
  const culprits = new Map<number, number[]>();
  const lost: number[] = [];
  state.onLoss = (demand) => void lost.push(demand);
  let [pairs, yieldAt] = [0, 0];
  for (const block of blocks) {
    if (pairs > MOST_PAIRS || state.work > MOST_WORK) break;
    if (problem.prices.impact[block] === 0) continue;
    state.flip(block);
    for (const demand of lost.splice(0)) {
      if (state.isServed(demand)) continue;
      if (!culprits.get(demand)?.push(block)) culprits.set(demand, [block]);
      pairs++;
    }
    state.flip(block);
    if (state.work < yieldAt) continue;
    yieldAt = state.work + SLICE / 4;
    yield;
  }
  return culprits;
}

/**
 * Shares each demand among the blocks that lose it alone. Every pass gives it to the one that has least for its size
 * so far, and the mean of the passes tends to the best shares.
 */
export function* raiseBySoleLosses(problem: FreeProblem, best: Incumbent): Steps {
  const { size } = problem.prices;
  const { units } = problem.trials.network.demands.weight;
  const blocks = best.candidates;
  const culprits = yield* soleCulprits(problem, blocks);
  const share = new Float64Array(size.length);
  let work = 0;
  for (let pass = 1; pass <= PASSES && culprits.size > 0; pass++) {
    for (const [demand, among] of culprits) {
      let poorest = among[0];
      for (const block of among) if (share[block] * size[poorest] < share[poorest] * size[block]) poorest = block;
      share[poorest] += units[demand];
      work += 10 + among.length;
      if (work < SLICE) continue;
      work = 0;
      yield;
    }
    const isPowerOfTwo = (pass & (pass - 1)) === 0;
    if (isPowerOfTwo) best.raiseBound(Math.ceil((leastShare(problem, blocks, share) / pass) * (1 - RELATIVE_ERROR)));
  }
}
