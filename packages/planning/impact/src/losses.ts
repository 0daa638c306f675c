import type { Network } from '@servicecut/network';
import { type BlockSets, EMPTY } from './block-sets.js';
import { type CutSets, UNREACHED } from './cut-sets.js';
import { Ledger } from './ledger.js';
import { chargePairs } from './pair-losses.js';
import { QuorumSets } from './quorum-sets.js';

/** What evicting each block alone takes away. Weights are in the network's whole units. */
export interface Losses {
  readonly served: number;
  readonly impact: Float64Array;
  /** 1 where a protected demand is among the losses. */
  readonly cutsProtected: Uint8Array;
}

/** With more servers than this, the blocks that their paths share are not worth counting for each. */
const FEW_SERVERS = 16;

/** Charges each served demand to the blocks that would leave it fewer than `need` servers. */
export function lossesFromCutSets(network: Network, sets: BlockSets, cutSets: CutSets): Losses {
  const { demands, nodes } = network;
  const { start, items } = demands.servedBy;
  const { need, protected: guarded } = demands;
  const { units: weight } = demands.weight;
  const { firstUnion } = sets;
  const ledger = new Ledger(sets.count);
  const quorums = new QuorumSets(sets);
  const members = new Int32Array(nodes.block.length);
  const countedFor = new Int32Array(firstUnion).fill(-1);
  const timesLeft = new Int32Array(firstUnion);
  const countBlocks = (set: number, demand: number, times: number): void => {
    if (set >= firstUnion) {
      sets.spend(1);
      countBlocks(sets.low(set), demand, times);
      countBlocks(sets.high(set), demand, times);
      return;
    }
    if (countedFor[set] !== demand) timesLeft[set] = times;
    countedFor[set] = demand;
    if (--timesLeft[set] === 0) ledger.charge(set, weight[demand], guarded[demand]);
  };

  let { served, others } = chargePairs(network, sets, cutSets, ledger);
  for (const demand of others) {
    const first = start[demand];
    const end = start[demand + 1];
    let count = 0;
    for (let at = first; at < end; at++) {
      const set = cutSets.of(items[at]);
      if (set !== UNREACHED) members[count++] = set;
    }
    if (count < need[demand]) continue;
    served += weight[demand];
    if (need[demand] === 1) {
      let common = members[0];
      for (let at = 1; at < count && common !== EMPTY; at++) common = sets.intersect(common, members[at]);
      ledger.charge(common, weight[demand], guarded[demand]);
      continue;
    }
    const times = count - need[demand] + 1;
    let anyLong = false;
    for (let at = 0; at < count; at++)
      anyLong ||= count > FEW_SERVERS ? members[at] >= firstUnion : sets.isLong(members[at]);
    // Short sets are quicker to count block by block than to combine.
    if (anyLong) ledger.charge(quorums.inAtLeast(members.subarray(0, count), times), weight[demand], guarded[demand]);
    else for (let at = 0; at < count; at++) countBlocks(members[at], demand, times);
  }
  ledger.handDown(sets);
  return { served, impact: ledger.weight.slice(1, firstUnion), cutsProtected: ledger.guarded.slice(1, firstUnion) };
}
