import { badArgument } from '@servicecut/errors';
import { checkNetwork } from './check-network.js';
import type { Adjacency, Network } from './network.js';

function refuse(adjacency: Adjacency, place: string, found: unknown): never {
  if (!adjacency?.items) throw badArgument('adjacency', '{ start, items }', adjacency);
  throw badArgument(place, 'a whole number', found);
}

/**
 * One row, as a view.
 *
 * @example
 * ```js
 * import { createNetwork, rowOf } from '@servicecut/network';
 *
 * const network = createNetwork({ origin: 'origin', locations: [{ id: 'edge' }], links: [['origin', 'edge']] });
 * const { ids } = network.nodes;
 * console.log(Array.from(rowOf(network.links, ids.indexOf('origin')), (node) => ids[node])); // => [ 'edge' ]
 * ```
 */
export function rowOf(adjacency: Adjacency, row: number): Int32Array {
  if (!adjacency?.items || typeof row !== 'number') refuse(adjacency, 'row', row);
  const { start, items } = adjacency;
  return items.subarray(start[row], start[row + 1]);
}

/**
 * For each of `count` items, the rows that hold it: the links into each node, say, or the demands it serves.
 *
 * @example
 * ```js
 * import { createNetwork, rowOf, transpose } from '@servicecut/network';
 *
 * const network = createNetwork({ origin: 'origin', locations: [{ id: 'edge' }], links: [['origin', 'edge']] });
 * const { ids } = network.nodes;
 * const linksIn = transpose(network.links, ids.length);
 * console.log(Array.from(rowOf(linksIn, ids.indexOf('edge')), (node) => ids[node])); // => [ 'origin' ]
 * ```
 */
export function transpose(adjacency: Adjacency, count: number): Adjacency {
  if (!adjacency?.items || !(Number.isInteger(count) && count >= 0)) refuse(adjacency, 'count', count);
  const { start, items } = adjacency;
  const rows = new Int32Array(items.length);
  for (let row = 0, at = 0; row + 1 < start.length; row++) while (at < start[row + 1]) rows[at++] = row;
  return groupByRow(count, items, rows);
}

/**
 * The locations of each block.
 *
 * @example
 * ```js
 * import { blockMembers, createNetwork, rowOf } from '@servicecut/network';
 *
 * const locations = [{ id: 'a', block: 'page' }, { id: 'b', block: 'page' }, { id: 'c' }];
 * const network = createNetwork({ origin: 'origin', locations });
 * console.log([...rowOf(blockMembers(network), 0)]); // => [ 0, 1 ]
 * ```
 */
export function blockMembers(network: Network): Adjacency {
  checkNetwork(network);
  const { nodes, blocks } = network;
  return groupByRow(
    blocks.ids.length,
    nodes.block,
    nodes.block.map((_, node) => node),
  );
}

/** Groups `values[i]` under row `rows[i]`, keeping their order. A negative row drops its value. */
export function groupByRow(rowCount: number, rows: Int32Array, values: Int32Array): Adjacency {
  const start = new Int32Array(rowCount + 1);
  for (let at = 0; at < rows.length; at++) if (rows[at] >= 0) start[rows[at] + 1]++;
  for (let row = 0; row < rowCount; row++) start[row + 1] += start[row];
  const next = start.slice();
  const items = new Int32Array(start[rowCount]);
  for (let at = 0; at < rows.length; at++) if (rows[at] >= 0) items[next[rows[at]]++] = values[at];
  return { start, items };
}
