import type { Network } from '@servicecut/network';

/** Sets bit i of `survives[v]` if v is still reached without the block whose slot is `32 * group + i`. */
function search(network: Network, reached: Uint8Array, slot: Int32Array, group: number, survives: Int32Array): void {
  const { links, locationCount } = network;
  const waiting = new Uint8Array(survives.length);
  survives.fill(0).fill(-1, locationCount);
  const queue = Array.from({ length: survives.length - locationCount }, (_, origin) => locationCount + origin);
  for (const from of queue) {
    waiting[from] = 0;
    for (let at = links.start[from]; at < links.start[from + 1]; at++) {
      const to = links.items[at];
      const gained = survives[from] & ~survives[to] & ~(slot[to] >> 5 === group ? 1 << slot[to] : 0);
      if (gained === 0 || reached[to] === 0) continue;
      survives[to] |= gained;
      if (waiting[to] === 0) queue.push(to);
      waiting[to] = 1;
    }
  }
}

/** The evictions, a bit each, that leave a demand `need` servers: 32 binary counters go down from `need - 1`. */
function leaveEnough({ demands }: Network, demand: number, survives: Int32Array, digits: Int32Array): number {
  const { start, items } = demands.servedBy;
  const from = demands.need[demand] - 1;
  const width = 32 - Math.clz32(from);
  for (let place = 0; place < width; place++) digits[place] = -((from >> place) & 1);
  let belowZero = 0;
  for (let at = start[demand]; at < start[demand + 1]; at++) {
    let borrow = survives[items[at]];
    for (let place = 0; place < width && borrow !== 0; place++) {
      digits[place] ^= borrow;
      borrow &= digits[place];
    }
    belowZero |= borrow;
  }
  return belowZero;
}

/**
 * Each block's impact in weight units, infinite where it cuts off protected demand, for a certificate that has no
 * labels. It searches the network once for every 32 blocks that have links out, with one bit for each. A location
 * whose block is -1 is never evicted.
 */
export function recount(network: Network, reached: Uint8Array): Float64Array {
  const { nodes, links, demands, blocks } = network;
  const { start, items } = demands.servedBy;
  const impact = new Float64Array(blocks.ids.length);
  const slotOf = new Map<number, number>();
  nodes.block.forEach((block, node) => {
    if (block >= 0 && links.start[node] < links.start[node + 1] && !slotOf.has(block)) slotOf.set(block, slotOf.size);
  });
  const slot = nodes.block.map((block) => slotOf.get(block) ?? -1);
  const weightOf = (demand: number): number =>
    demands.protected[demand] ? Number.POSITIVE_INFINITY : demands.weight.units[demand];

  // Any other block takes away only its own servers.
  const served: number[] = [];
  const taken = new Int32Array(impact.length);
  for (let demand = 0; demand < demands.need.length; demand++) {
    let spare = -demands.need[demand];
    for (let at = start[demand]; at < start[demand + 1]; at++) spare += reached[items[at]];
    if (spare < 0) continue;
    served.push(demand);
    for (let at = start[demand]; at < start[demand + 1]; at++) {
      const block = nodes.block[items[at]];
      if (block < 0 || slot[items[at]] >= 0 || reached[items[at]] === 0) continue;
      if (taken[block]++ === spare) impact[block] += weightOf(demand);
    }
    for (let at = start[demand]; at < start[demand + 1]; at++) {
      if (nodes.block[items[at]] >= 0) taken[nodes.block[items[at]]] = 0;
    }
  }

  const blockIn = [...slotOf.keys()];
  const survives = new Int32Array(nodes.block.length);
  const digits = new Int32Array(32);
  for (let group = 0; 32 * group < blockIn.length; group++) {
    search(network, reached, slot, group, survives);
    for (const demand of served) {
      for (let lost = ~leaveEnough(network, demand, survives, digits); lost !== 0; lost &= lost - 1) {
        impact[blockIn[32 * group + 31 - Math.clz32(lost & -lost)]] += weightOf(demand);
      }
    }
  }
  return impact;
}
