import { serversOf } from '../separation.js';
import type { FreeProblem } from './problem.js';

/** Lower bounds on the impact of any plan, in weight units, that a certificate can prove. */
export interface Bounds {
  /** Every plan holds a block that costs this much alone. Infinite if the eligible blocks are too small together. */
  readonly dearest: number;
  /** From the demands that each lose all their servers with one block; those impacts do add up. */
  readonly additive: number;
  readonly pivot: number;
}

/** The blocks in this order up to the first with which they are large enough, and the size needed of that one. */
function fill(
  { eligible, prices, wanted }: FreeProblem,
  key: (block: number) => number,
): [number[], number] | undefined {
  const order = eligible.toSorted((a, b) => key(a) - key(b));
  for (let at = 0, missing = wanted; at < order.length; missing -= prices.size[order[at++]]) {
    if (prices.size[order[at]] >= missing) return [order.slice(0, at + 1), missing];
  }
  return undefined;
}

function ownDemand({ trials: { network, before, served } }: FreeProblem): Float64Array {
  const own = new Float64Array(network.blocks.ids.length);
  for (const demand of served) {
    const [block, ...rest] = serversOf(network, demand)
      .filter((node) => before[node] >= 0)
      .map((node) => network.nodes.block[node]);
    if (block >= 0 && rest.every((other) => other === block)) own[block] += network.demands.weight.units[demand];
  }
  return own;
}

export function lowerBounds(problem: FreeProblem): Bounds {
  const { impact, size } = problem.prices;
  if (problem.wanted === 0) return { dearest: 0, additive: 0, pivot: -1 };
  const own = ownDemand(problem);
  const cheapest = fill(problem, (block) => impact[block]);
  const bestValue = fill(problem, (block) => own[block] / size[block]);
  if (!cheapest || !bestValue) return { dearest: Number.POSITIVE_INFINITY, additive: 0, pivot: -1 };
  const [blocks, part] = bestValue;
  const pivot = blocks.pop() as number;
  // The fractional knapsack, rounded down so that no rounding error can overstate it.
  const additive = blocks.reduce(
    (sum, block) => sum + own[block],
    Number((BigInt(own[pivot]) * BigInt(part)) / BigInt(size[pivot])),
  );
  return { dearest: impact[cheapest[0].at(-1) as number], additive, pivot };
}
