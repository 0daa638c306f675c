import type { Network } from '@servicecut/network';
import { type BlockSets, EMPTY } from './block-sets.js';
import { UNREACHED } from './cut-sets.js';

/**
 * Labels that prove no more than that each block is inadmissible or costs at least `least`. A leaf keeps its cut set
 * only if a demand that it serves is needed for that. On a tiered network this drops most of the evidence, and most
 * of the checker's work.
 */
export function thinLabels(network: Network, sets: BlockSets, cutSet: Int32Array, least: number): Int32Array {
  const { demands, links } = network;
  const { start, items } = demands.servedBy;
  const label = cutSet.map((set, node) =>
    set !== UNREACHED && links.start[node] < links.start[node + 1] ? set : EMPTY,
  );
  /** The weight still to be shown for each single-block set. */
  const owed = new Float64Array(sets.firstUnion).fill(least, 1);
  const pay = (set: number, weight: number): boolean => {
    if (set >= sets.firstUnion) {
      const lowWasOwed = pay(sets.low(set), weight);
      return pay(sets.high(set), weight) || lowWasOwed;
    }
    if (owed[set] <= 0) return false;
    owed[set] = weight < owed[set] ? owed[set] - weight : 0;
    return true;
  };
  for (let demand = 0; demand < demands.need.length; demand++) {
    const first = start[demand];
    const end = start[demand + 1];
    const isQuorum = demands.need[demand] > 1;
    let common = UNREACHED;
    for (let at = first; at < end; at++) {
      const set = cutSet[items[at]];
      if (set !== UNREACHED) common = common === UNREACHED || isQuorum ? set : sets.intersect(common, set);
    }
    if (common === UNREACHED) continue;
    const weight = demands.protected[demand] ? Number.POSITIVE_INFINITY : demands.weight.units[demand];

    // Quorums and long sets would be slow to account for, so they are simply kept.
    if (isQuorum || sets.isLong(common) || pay(common, weight)) {
      for (let at = first; at < end; at++) label[items[at]] = Math.max(cutSet[items[at]], 0);
    }
  }
  return label;
}
