import { quote } from '@servicecut/errors';
import { type Network, rowOf } from '@servicecut/network';
import { idAt } from '@servicecut/network/internal';
import { reject } from '../rules.js';

/** Builds the test that some nodes lead from an origin, along links, over live nodes. It returns the last of them. */
export function pathTest(network: Network, live: Uint8Array): (path: ArrayLike<number>) => number {
  const { nodes } = network;
  // Many paths may leave one node, so its links are indexed once.
  const linksFrom = new Map<number, Set<number>>();
  return (path) => {
    if (!(path[0] >= network.locationCount && path[0] < nodes.block.length))
      reject('path', 'a path does not start at an origin');
    for (let step = 1; step < path.length; step++) {
      const [from, to] = [path[step - 1], path[step]];
      if (!linksFrom.has(from)) linksFrom.set(from, new Set(rowOf(network.links, from)));
      if (!linksFrom.get(from)?.has(to)) reject('path', `a path leaves ${quote(idAt(nodes, from))} by no link`);
      if (!live[to]) reject('path', `a path uses ${quote(idAt(nodes, to))}, which holds no copy`);
    }
    return path[path.length - 1];
  };
}
