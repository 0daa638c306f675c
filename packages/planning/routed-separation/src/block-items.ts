import type { Network } from '@servicecut/network';

/**
 * Each served demand as an item with copies in blocks. Item `i` is lost when the evicted blocks hold more than `slack[i]`
 * of its copies. Where `exact[i]` is 0 it can also be lost in other ways, since its servers are fed through other blocks.
 */
export interface BlockItems {
  readonly demand: Int32Array;
  readonly slack: Int32Array;
  readonly exact: Uint8Array;
  /** Item `i` has the entries from `start[i]` up to `start[i + 1]`: a block, and how many copies it holds. */
  readonly start: Int32Array;
  readonly block: Int32Array;
  readonly copies: Int32Array;
}

/** Marks the nodes that are reached whenever their own block stays: those fed by an origin, or from within their block. */
function selfSufficient({ nodes, links, locationCount }: Network): Uint8Array {
  const marked = new Uint8Array(nodes.block.length).fill(1, locationCount);
  const queue = Array.from(nodes.ids.slice(locationCount), (_, origin) => locationCount + origin);
  for (const from of queue) {
    for (let at = links.start[from]; at < links.start[from + 1]; at++) {
      const to = links.items[at];
      if (marked[to] || !nodes.resident[to] || (from < locationCount && nodes.block[from] !== nodes.block[to]))
        continue;
      marked[to] = 1;
      queue.push(to);
    }
  }
  return marked;
}

/** @param before The forest of what is reached now. */
export function blockItems(network: Network, before: Int32Array): BlockItems {
  const { nodes, blocks, demands } = network;
  const { start: first, items: servers } = demands.servedBy;
  const direct = selfSufficient(network);
  const [demand, slack] = [new Int32Array(demands.need.length), new Int32Array(demands.need.length)];
  const [start, exact] = [new Int32Array(demands.need.length + 1), new Uint8Array(demands.need.length)];
  const [block, copies] = [new Int32Array(servers.length), new Int32Array(servers.length)];
  const entryOf = new Int32Array(blocks.ids.length).fill(-1);
  let count = 0;
  for (let index = 0; index < demands.need.length; index++) {
    let reached = 0;
    for (let at = first[index]; at < first[index + 1]; at++) if (before[servers[at]] >= 0) reached++;
    if (reached < demands.need[index]) continue;
    let end = start[count];
    exact[count] = 1;
    for (let at = first[index]; at < first[index + 1]; at++) {
      const holder = nodes.block[servers[at]];
      if (before[servers[at]] < 0 || holder < 0) continue;
      exact[count] &= direct[servers[at]];
      if (entryOf[holder] < start[count]) {
        entryOf[holder] = end;
        block[end++] = holder;
      }
      copies[entryOf[holder]]++;
    }
    demand[count] = index;
    slack[count] = reached - demands.need[index];
    start[++count] = end;
  }
  return {
    demand: demand.subarray(0, count),
    slack: slack.subarray(0, count),
    exact: exact.subarray(0, count),
    start: start.subarray(0, count + 1),
    block: block.subarray(0, start[count]),
    copies: copies.subarray(0, start[count]),
  };
}
