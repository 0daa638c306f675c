import type { CertificateOf, ExplainClaim } from '@servicecut/certificates';
import { checkObject } from '@servicecut/errors/internal';
import { reach, residentWithout } from '@servicecut/impact';
import { findIndices, type Network, transpose } from '@servicecut/network';
import { idAt } from '@servicecut/network/internal';
import { pathTo, separate, serversOf } from './separation.js';

/** The answer of {@link explain}. */
export interface Explanation extends Omit<ExplainClaim, 'kind'> {
  certificate(): CertificateOf<ExplainClaim, null>;
}

/**
 * Shortest paths that serve a demand, or else the set that separates it, once the blocks in `evict` are gone.
 *
 * @example
 * ```js
 * import { readNetwork } from '@servicecut/formats';
 * import { explain } from '@servicecut/routed-separation';
 *
 * const network = readNetwork('from,to\norigin,shield\nshield,edge', { origin: 'origin' });
 * console.log(explain(network, 'edge').paths); // => [ [ 'origin', 'shield', 'edge' ] ]
 * console.log(explain(network, 'edge', { evict: ['shield'] }).blockedBy); // => [ 'shield' ]
 * ```
 */
export function explain(
  network: Network,
  demandId: string,
  options: { readonly evict?: readonly string[] } = {},
): Explanation {
  checkObject('options', options);
  const [demand] = findIndices(network, 'demand', [demandId]);
  const blocks = findIndices(network, 'block', options.evict ?? []);
  const live = residentWithout(network, blocks);
  const { parent } = reach(network, live);
  const need = network.demands.need[demand];
  const servers = serversOf(network, demand);
  const reached = servers.filter((node) => parent[node] >= 0).slice(0, need);
  const served = reached.length === need;
  const cutOff = served ? [] : servers.filter((node) => parent[node] < 0);
  const { separated, blockedBy } = separate(transpose(network.links, live.length), live, cutOff);
  const named = (nodes: number[]): string[] => nodes.map((node) => idAt(network.nodes, node));
  const result = {
    demand: idAt(network.demands, demand),
    evict: blocks.map((block) => network.blocks.ids[block]),
    served,
    paths: reached.map((node) => named(pathTo(parent, node))),
    separated: named(separated),
    blockedBy: named(blockedBy),
  };
  return { ...result, certificate: () => ({ network, claim: { kind: 'explain', ...result }, evidence: null }) };
}
