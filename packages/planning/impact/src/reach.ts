import type { Network } from '@servicecut/network';

/** What the origins reach. */
export interface Reach {
  /** A predecessor forest: the node from which each is reached, itself for an origin, -1 if it is not reached. */
  readonly parent: Int32Array;
  /** The reached nodes, origins first, in breadth-first order. */
  readonly order: Int32Array;
}

/** One breadth-first traversal over the nodes marked 1 in `live`, by default the resident ones. */
export function reach(network: Network, live: Uint8Array = network.nodes.resident): Reach {
  const { start, items } = network.links;
  const parent = new Int32Array(live.length).fill(-1);
  const order = new Int32Array(live.length);
  let count = 0;
  for (let origin = network.locationCount; origin < live.length; origin++) {
    parent[origin] = origin;
    order[count++] = origin;
  }
  for (let head = 0; head < count; head++) {
    const from = order[head];
    for (let at = start[from], end = start[from + 1]; at < end; at++) {
      const to = items[at];
      if (parent[to] < 0 && live[to] === 1) {
        parent[to] = from;
        order[count++] = to;
      }
    }
  }
  return { parent, order: order.subarray(0, count) };
}
