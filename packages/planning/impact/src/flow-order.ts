// Tarjan's strongly connected components (1972), without recursion.
import type { Network } from '@servicecut/network';

/** Nodes in an order in which links only lead forward, except within a cycle. */
export interface FlowOrder {
  readonly order: Int32Array;
  /** A number that a node shares with exactly those on a cycle with it. They stand together, in their old order. */
  readonly component: Int32Array;
}

export function flowOrder({ links: { start, items }, nodes }: Network, reached: Int32Array): FlowOrder {
  const DONE = 0x7fffffff;
  const count = nodes.block.length;
  const entered = new Int32Array(count).fill(DONE);
  for (const node of reached) entered[node] = 0;
  const lowest = new Int32Array(count);
  const nextLink = start.slice();
  const path = new Int32Array(count);
  const open = new Int32Array(count);
  // Components finish last to first, so each takes the places just before those already given out.
  const component = new Int32Array(count);
  const nextPlace: number[] = [];
  let placesLeft = reached.length;
  let clock = 0;
  let openCount = 0;
  for (const root of reached) {
    if (entered[root] !== 0) continue;
    path[0] = root;
    for (let depth = 0; depth >= 0; ) {
      const node = path[depth];
      if (entered[node] === 0) {
        entered[node] = lowest[node] = ++clock;
        open[openCount++] = node;
      }
      if (nextLink[node] < start[node + 1]) {
        const to = items[nextLink[node]++];
        if (entered[to] === 0) path[++depth] = to;
        else lowest[node] = Math.min(lowest[node], entered[to]);
        continue;
      }
      if (--depth >= 0) lowest[path[depth]] = Math.min(lowest[path[depth]], lowest[node]);
      if (lowest[node] !== entered[node]) continue;
      for (let member = -1; member !== node; placesLeft--) {
        member = open[--openCount];
        entered[member] = DONE;
        component[member] = nextPlace.length;
      }
      nextPlace.push(placesLeft);
    }
  }
  const order = new Int32Array(reached.length);
  for (const node of reached) order[nextPlace[component[node]]++] = node;
  return { order, component };
}
