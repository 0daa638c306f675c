// The way out for inputs that defeat shared sets: 32 evictions at a time, one bit each. Memory is linear, and
// time is one sweep for every 32 blocks.
import type { Network } from '@servicecut/network';
import FlatQueue from 'flatqueue';
import { flowOrder } from './flow-order.js';
import type { Losses } from './losses.js';
import { reach } from './reach.js';

const ALL = -1;

/** Sets bit i of `cut[v]` if block `32 * word + i` cuts v off. */
function sweep({ links, nodes }: Network, order: Int32Array, placeOf: Int32Array, word: number, cut: Int32Array): void {
  const stale = new FlatQueue<number>();
  const isStale = new Uint8Array(order.length);
  for (let next = 0; next < order.length || stale.length > 0; ) {
    const place = stale.length > 0 ? (stale.pop() as number) : next++;
    const node = order[place];
    isStale[place] = 0;
    for (let at = links.start[node], end = links.start[node + 1]; at < end; at++) {
      const to = links.items[at];
      const block = nodes.block[to];
      const kept = cut[to] & (block >> 5 === word ? cut[node] | (1 << block) : cut[node]);
      if (kept === cut[to] || placeOf[to] < 0) continue;
      cut[to] = kept;
      if (placeOf[to] < next && isStale[placeOf[to]] === 0) {
        isStale[placeOf[to]] = 1;
        stale.push(placeOf[to], placeOf[to]);
      }
    }
  }
}

export function lossesBitParallel(network: Network): Losses {
  const { demands, nodes } = network;
  const { start, items } = demands.servedBy;
  const { order } = flowOrder(network, reach(network).order);
  const placeOf = new Int32Array(nodes.ids.length).fill(-1);
  order.forEach((node, place) => {
    placeOf[node] = place;
  });
  const servedDemands = [...demands.ids.keys()].filter(
    (demand) =>
      items.subarray(start[demand], start[demand + 1]).filter((node) => placeOf[node] >= 0).length >=
      demands.need[demand],
  );
  const impact = new Float64Array(network.blocks.ids.length);
  const cutsProtected = new Uint8Array(impact.length);
  const cut = new Int32Array(nodes.ids.length);
  // short[k]: the evictions that leave at most k servers.
  const short = new Int32Array(nodes.ids.length);
  for (let word = 0; 32 * word < impact.length; word++) {
    sweep(network, order, placeOf, word, cut.fill(ALL).fill(0, network.locationCount));
    for (const demand of servedDemands) {
      const last = demands.need[demand] - 1;
      for (let k = 0; k <= last; k++) short[k] = ALL;
      for (let at = start[demand]; at < start[demand + 1]; at++) {
        for (let k = last; k > 0; k--) short[k] &= cut[items[at]] | short[k - 1];
        short[0] &= cut[items[at]];
      }
      for (let bits = short[last]; bits !== 0; bits &= bits - 1) {
        const block = 32 * word + 31 - Math.clz32(bits & -bits);
        impact[block] += demands.weight.units[demand];
        cutsProtected[block] |= demands.protected[demand];
      }
    }
  }
  return {
    served: servedDemands.reduce((sum, demand) => sum + demands.weight.units[demand], 0),
    impact,
    cutsProtected,
  };
}
