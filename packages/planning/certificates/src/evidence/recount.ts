import type { Network } from '@servicecut/network';

/**
 * Each block's impact in weight units, infinite where it cuts off protected demand, for a certificate that has no
 * labels. It searches the network once for every 32 blocks, with one bit for each.
 */
export function recount({ nodes, links, demands, blocks, locationCount }: Network, reached: Uint8Array): Float64Array {
  const { start, items } = demands.servedBy;
  const impact = new Float64Array(blocks.ids.length);
  const survives = new Int32Array(nodes.ids.length);
  const waiting = new Uint8Array(nodes.ids.length);
  for (let group = 0; 32 * group < impact.length; group++) {
    survives.fill(0).fill(-1, locationCount);
    const queue = Array.from({ length: nodes.ids.length - locationCount }, (_, origin) => locationCount + origin);
    for (const from of queue) {
      waiting[from] = 0;
      for (let at = links.start[from]; at < links.start[from + 1]; at++) {
        const to = links.items[at];
        const gained = survives[from] & ~survives[to] & ~(nodes.block[to] >> 5 === group ? 1 << nodes.block[to] : 0);
        if (gained === 0 || reached[to] === 0) continue;
        survives[to] |= gained;
        if (waiting[to] === 0) queue.push(to);
        waiting[to] = 1;
      }
    }
    for (let demand = 0; demand < demands.ids.length; demand++) {
      // enough[k]: the evictions that leave more than k servers.
      const enough: number[] = new Array(Math.min(demands.need[demand], start[demand + 1] - start[demand])).fill(0);
      let servers = 0;
      for (let at = start[demand]; at < start[demand + 1]; at++) {
        servers += reached[items[at]];
        for (let k = enough.length - 1; k >= 0; k--) enough[k] |= survives[items[at]] & (k > 0 ? enough[k - 1] : -1);
      }
      if (servers < demands.need[demand]) continue;
      const weight = demands.protected[demand] ? Number.POSITIVE_INFINITY : demands.weight.units[demand];
      for (let lost = ~enough[enough.length - 1]; lost !== 0; lost &= lost - 1) {
        impact[32 * group + 31 - Math.clz32(lost & -lost)] += weight;
      }
    }
  }
  return impact;
}
