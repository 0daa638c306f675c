// The least fixed point of F above the seeds (Theorem 8.1), by breadth-first search.
// The paper cited here is "Service-Cut Certificates for Aligned Eviction in Tiered Cache Networks".
import { quote, ServicecutError } from '@servicecut/errors';
import { type Network, suggest } from '@servicecut/network';
import { checkNetwork } from '@servicecut/network/internal';

/**
 * The ids of all that invalidating `seeds` reaches, seeds included, in the network's order.
 * Seeds are locations or origins. Unlike service, invalidation follows every link, resident or not.
 *
 * @throws `ServicecutError` for an unknown id.
 *
 * @example
 * ```js
 * import { forwardClosure } from '@servicecut/crdt-invalidation';
 * import { readNetwork } from '@servicecut/formats';
 *
 * const network = readNetwork('from,to\norigin,shield\nshield,edge', { origin: 'origin' });
 * console.log(forwardClosure(network, ['shield'])); // => [ 'shield', 'edge' ]
 * ```
 */
export function forwardClosure(network: Network, seeds: readonly string[]): string[] {
  checkNetwork(network);
  if (!Array.isArray(seeds)) {
    throw new ServicecutError('bad-argument', `expected a list of location or origin ids, found ${quote(seeds)}`);
  }
  const { ids } = network.nodes;
  const { start, items } = network.links;
  const reached = new Uint8Array(ids.length);
  const queue = new Int32Array(ids.length);
  let count = 0;
  const reach = (node: number): void => {
    if (reached[node]) return;
    reached[node] = 1;
    queue[count++] = node;
  };
  const unknown = new Set<string>(seeds);
  ids.forEach((id, node) => {
    if (unknown.delete(id)) reach(node);
  });
  if (unknown.size > 0) {
    const [id] = unknown;
    throw new ServicecutError('bad-argument', `unknown location or origin ${quote(id)}`, {
      fix: suggest(String(id), ids, 'Use the id of a location or origin in the network'),
    });
  }
  for (let next = 0; next < count; next++) {
    const node = queue[next];
    for (let link = start[node]; link < start[node + 1]; link++) reach(items[link]);
  }
  return ids.filter((_, node) => reached[node]);
}
