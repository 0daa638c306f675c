import { badArgument } from '@servicecut/errors';
import type { Network } from '@servicecut/network';
import { checkNetwork } from '@servicecut/network/internal';

const OPEN = 1;
const LINKED = 2;

/** What the origins reach. */
export interface Reach {
  /** A predecessor forest: the node from which each is reached, itself for an origin, -1 if it is not reached. */
  readonly parent: Int32Array;
  /** The reached nodes, origins first, in breadth-first order. */
  readonly order: Int32Array;
}

/**
 * Two bits for each node: whether it may be entered, and whether it has links. These stay in the processor's cache
 * where the arrays that they stand for do not. A shift counts modulo 32, so `2 * node` finds them in their word.
 */
function marksOf({ links: { start }, locationCount }: Network, live: Uint8Array): Int32Array {
  const marks = new Int32Array((live.length >> 4) + 1);
  for (let node = 0; node < live.length; node++) {
    const isOpen = +(live[node] === 1) & +(node < locationCount);
    marks[node >> 4] |= (isOpen * OPEN + +(start[node] < start[node + 1]) * LINKED) << (2 * node);
  }
  return marks;
}

/**
 * One breadth-first traversal over the nodes marked 1 in `live`, by default the resident ones.
 *
 * @example
 * ```js
 * import { readNetwork } from '@servicecut/formats';
 * import { reach } from '@servicecut/impact';
 *
 * const network = readNetwork('from,to\norigin,shield\nshield,edge', { origin: 'origin' });
 * const { order } = reach(network);
 * console.log(Array.from(order, (node) => network.nodes.ids[node])); // => [ 'origin', 'shield', 'edge' ]
 * ```
 */
export function reach(network: Network, live: Uint8Array = network?.nodes?.resident): Reach {
  checkNetwork(network);
  if (typeof live?.[0] !== 'number') throw badArgument('live', 'a 1 or a 0 for each node', live);
  const { start, items } = network.links;
  const parent = new Int32Array(live.length).fill(-1);
  const order = new Int32Array(live.length);
  const marks = marksOf(network, live);
  let count = 0;
  for (let origin = network.locationCount; origin < live.length; origin++) {
    parent[origin] = origin;
    order[count++] = origin;
  }
  for (let head = 0; head < count; head++) {
    const from = order[head];
    if (((marks[from >> 4] >> (2 * from)) & LINKED) === 0) continue;
    for (let at = start[from], end = start[from + 1]; at < end; at++) {
      const to = items[at];
      if ((marks[to >> 4] >> (2 * to)) & OPEN) {
        marks[to >> 4] ^= OPEN << (2 * to);
        parent[to] = from;
        order[count++] = to;
      }
    }
  }
  return { parent, order: order.subarray(0, count) };
}
