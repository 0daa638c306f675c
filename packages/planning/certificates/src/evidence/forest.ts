// Lemma 6.1: a forest of real links shows that its nodes are reached, and having no link out of it shows that
// no others are.
// The paper cited here is "Service-Cut Certificates for Aligned Eviction in Tiered Cache Networks".

import { quote } from '@servicecut/errors';
import type { Adjacency, Network } from '@servicecut/network';
import { idAt } from '@servicecut/network/internal';
import { integersOf, type Rule, reject } from '../rules.js';

const LINKED_FROM_FOREST = 1;
const LINKED_FROM_PARENT = 32;

function markLinks({ start, items }: Adjacency, parent: Int32Array): Uint8Array {
  const linked = new Uint8Array(parent.length);
  for (let from = 0; from < parent.length; from++) {
    if (parent[from] === -1) continue;
    for (let at = start[from], end = start[from + 1]; at < end; at++) {
      const to = items[at];
      // Only 0 has 32 leading zeros. Without a branch here, the cache misses overlap.
      linked[to] |= LINKED_FROM_FOREST | (Math.clz32(parent[to] ^ from) & LINKED_FROM_PARENT);
    }
  }
  return linked;
}

/** Returns 1 for exactly those nodes that the origins reach over `live` nodes. */
export function checkForest(network: Network, live: Uint8Array, evidence: unknown, name: string): Uint8Array {
  const { nodes } = network;
  const parent = integersOf(evidence, name, nodes.block.length);
  const linked = markLinks(network.links, parent);
  const fail = (rule: Rule, node: number, fault: string): never =>
    reject(rule, `in ${name}, ${quote(idAt(nodes, node))} ${fault}`);
  const { locationCount } = network;
  const reached = new Uint8Array(parent.length).fill(1, locationCount);
  for (let origin = locationCount; origin < parent.length; origin++) {
    if (parent[origin] !== origin) fail('forest-root', origin, 'is an origin but not a root');
  }
  for (let node = 0; node < locationCount; node++) {
    if (parent[node] === -1) {
      if (live[node] === 1 && linked[node] > 0) fail('forest-closed', node, 'is left out, though a link reaches it');
      continue;
    }
    if (live[node] === 0) fail('forest-resident', node, 'is used, though it holds no copy');
    if (linked[node] >= LINKED_FROM_PARENT && reached[parent[node]] === 1) reached[node] = 1;
    for (let above = node, steps = 0; reached[above] === 0; above = parent[above]) {
      if (linked[above] < LINKED_FROM_PARENT) fail('forest-path', above, 'has no link from its parent');
      if (++steps > locationCount) fail('forest-path', node, 'hangs from a cycle, not from an origin');
    }
    for (let above = node; reached[above] === 0; above = parent[above]) reached[above] = 1;
  }
  return reached;
}
