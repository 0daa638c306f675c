// The way out for inputs that defeat shared sets: 32 evictions at a time, one bit each. Memory is linear, and
// time is one sweep for every 32 blocks that relay. The others take away only their own servers, which are counted.
import type { Network } from '@servicecut/network';
import FlatQueue from 'flatqueue';
import { flowOrder } from './flow-order.js';
import type { Losses } from './losses.js';
import { reach } from './reach.js';

const ALL = -1;

/** Sets bit i of `cut[v]` if the block in slot `32 * word + i` cuts v off. */
function sweep(
  { links }: Network,
  order: Int32Array,
  placeOf: Int32Array,
  slotOf: Int32Array,
  word: number,
  cut: Int32Array,
): void {
  const stale = new FlatQueue<number>();
  const isStale = new Uint8Array(order.length);
  for (let next = 0; next < order.length || stale.length > 0; ) {
    const place = stale.length > 0 ? (stale.pop() as number) : next++;
    const node = order[place];
    isStale[place] = 0;
    for (let at = links.start[node], end = links.start[node + 1]; at < end; at++) {
      const to = links.items[at];
      const slot = slotOf[to];
      const kept = cut[to] & (slot >> 5 === word ? cut[node] | (1 << slot) : cut[node]);
      if (kept === cut[to] || placeOf[to] < 0) continue;
      cut[to] = kept;
      if (placeOf[to] < next && isStale[placeOf[to]] === 0) {
        isStale[placeOf[to]] = 1;
        stale.push(placeOf[to], placeOf[to]);
      }
    }
  }
}

/** The evictions that leave a demand too few servers. `digits` holds 32 binary counters of those still missing, less 1. */
function leaveTooFew({ demands }: Network, demand: number, cut: Int32Array, digits: Int32Array): number {
  const { start, items } = demands.servedBy;
  const last = demands.need[demand] - 1;
  const width = 32 - Math.clz32(last);
  for (let place = 0; place < width; place++) digits[place] = -((last >> place) & 1);
  let short = ALL;
  for (let at = start[demand], end = start[demand + 1]; at < end && short !== 0; at++) {
    let borrow = ~cut[items[at]];
    for (let place = 0; place < width && borrow !== 0; place++) {
      digits[place] ^= borrow;
      borrow &= digits[place];
    }
    short &= ~borrow;
  }
  return short;
}

/** Gives a slot to each block with a reached node that has links. `slotOf` is by node, and -1 for the rest. */
function relayingBlocks(
  { nodes, links, blocks }: Network,
  order: Int32Array,
): { blockIn: number[]; slotOf: Int32Array } {
  const slots = new Int32Array(blocks.ids.length).fill(-1);
  const blockIn: number[] = [];
  for (const node of order) {
    const block = nodes.block[node];
    if (block >= 0 && slots[block] < 0 && links.start[node] < links.start[node + 1])
      slots[block] = blockIn.push(block) - 1;
  }
  return { blockIn, slotOf: nodes.block.map((block) => (block < 0 ? -1 : slots[block])) };
}

export function lossesBitParallel(network: Network): Losses {
  const { demands, nodes } = network;
  const { start, items } = demands.servedBy;
  const { order } = flowOrder(network, reach(network).order);
  const placeOf = new Int32Array(nodes.block.length).fill(-1);
  order.forEach((node, place) => {
    placeOf[node] = place;
  });
  const { blockIn, slotOf } = relayingBlocks(network, order);
  const impact = new Float64Array(network.blocks.ids.length);
  const cutsProtected = new Uint8Array(impact.length);
  const charge = (block: number, demand: number): void => {
    impact[block] += demands.weight.units[demand];
    cutsProtected[block] |= demands.protected[demand];
  };

  const servedDemands: number[] = [];
  const countedFor = new Int32Array(impact.length).fill(-1);
  const spareLeft = new Int32Array(impact.length);
  for (let demand = 0; demand < demands.need.length; demand++) {
    let spare = -demands.need[demand];
    for (let at = start[demand]; at < start[demand + 1]; at++) if (placeOf[items[at]] >= 0) spare++;
    if (spare < 0) continue;
    servedDemands.push(demand);
    for (let at = start[demand]; at < start[demand + 1]; at++) {
      const block = nodes.block[items[at]];
      if (block < 0 || slotOf[items[at]] >= 0 || placeOf[items[at]] < 0) continue;
      if (countedFor[block] !== demand) spareLeft[block] = spare;
      countedFor[block] = demand;
      if (spareLeft[block]-- === 0) charge(block, demand);
    }
  }

  const cut = new Int32Array(nodes.block.length);
  const digits = new Int32Array(32);
  for (let word = 0; 32 * word < blockIn.length; word++) {
    sweep(network, order, placeOf, slotOf, word, cut.fill(ALL).fill(0, network.locationCount));
    for (const demand of servedDemands) {
      for (let bits = leaveTooFew(network, demand, cut, digits); bits !== 0; bits &= bits - 1) {
        charge(blockIn[32 * word + 31 - Math.clz32(bits & -bits)], demand);
      }
    }
  }
  return {
    served: servedDemands.reduce((sum, demand) => sum + demands.weight.units[demand], 0),
    impact,
    cutsProtected,
  };
}
