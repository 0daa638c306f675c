// Theorem 4.4: a path shows service, and a backward-closed set without an origin shows that there is none.
// The paper cited here is "Service-Cut Certificates for Aligned Eviction in Tiered Cache Networks".

import { quote } from '@servicecut/errors';
import { someOf } from '@servicecut/errors/internal';
import { type Network, rowOf } from '@servicecut/network';
import { findIds, idAt } from '@servicecut/network/internal';
import { nodesOfBlocks } from '../evidence/eviction.js';
import { pathTest } from '../evidence/path.js';
import { type ClaimFinding, MOST_NAMED, NO_PLAN } from '../finding.js';
import { expectClaim, fieldsOf, indicesOf, reject } from '../rules.js';

/** Returns the nodes that hold no copy and link into the set. */
function checkClosed({ nodes, links, locationCount }: Network, live: Uint8Array, separated: Set<number>): Set<number> {
  const feeders = new Set<number>();
  for (let from = 0; from < live.length; from++) {
    if (separated.has(from)) {
      if (from >= locationCount || !live[from]) reject('separation', `${quote(idAt(nodes, from))} is no live location`);
    } else if (rowOf(links, from).some((to) => separated.has(to))) {
      if (live[from]) reject('separation', `${quote(idAt(nodes, from))} feeds the separated set, but is not in it`);
      feeders.add(from);
    }
  }
  return feeders;
}

export function checkExplain(network: Network, claimed: unknown, evidence: unknown): ClaimFinding {
  const { nodes, demands } = network;
  const claim = fieldsOf(claimed, 'the claim', [
    'kind',
    'demand',
    'evict',
    'served',
    'paths',
    'separated',
    'blockedBy',
  ]);
  if (evidence !== null) reject('shape', 'this claim is its own evidence, and takes no other');
  const [demand] = indicesOf([claim.demand], 'demand', demands);
  const evicted = nodesOfBlocks(network, indicesOf(claim.evict, 'evict', network.blocks));
  const live = nodes.resident.map((flag, node) => flag & ~evicted[node]);
  if (!Array.isArray(claim.paths) || !claim.paths.every(Array.isArray)) reject('shape', 'paths is not a list of lists');
  const indexOf = findIds(nodes, [claim.paths].flat(2));
  const endOf = pathTest(network, live);
  const ends = new Set(claim.paths.map((path) => endOf(path.map((id) => indexOf.get(id) ?? -1))));
  const servers = [...rowOf(demands.servedBy, demand)];
  if (servers.filter((node) => ends.has(node)).length < claim.paths.length)
    reject('path', 'the paths do not end at distinct servers');
  const served = ends.size >= demands.need[demand];
  expectClaim('served', claim.served, served);

  const separated = new Set(indicesOf(claim.separated, 'separated', nodes));
  const blockers = checkClosed(network, live, separated);
  for (const server of served ? [] : servers) {
    if (!live[server]) blockers.add(server);
    else if (!ends.has(server) && !separated.has(server))
      reject('separation', `nothing cuts off ${quote(idAt(nodes, server))}`);
  }
  const named = indicesOf(claim.blockedBy, 'blockedBy', nodes);
  if (named.length !== blockers.size || !named.every((node) => blockers.has(node))) {
    reject('claim-value', 'blockedBy is not exactly the missing copies around the separated set');
  }
  const name = someOf([claim.demand as string]);
  const evict = claim.evict as string[];
  const without = evict.length > 0 ? ` without ${someOf(evict, MOST_NAMED)}` : '';
  const state = `${name} is ${served ? '' : 'not '}served${without}`;
  return {
    ...NO_PLAN,
    question: `Is ${name} served${without}?`,
    answer: served ? 'Yes.' : 'No.',
    yes: served,
    proved: [
      `${state}: it needs ${demands.need[demand]}, and ${served ? 'paths reach' : 'exactly'} ${ends.size} of its servers${served ? '' : ' can be reached'}.`,
    ],
    notProved: ['Anything about other demands, or that the eviction is admissible.'],
  };
}
