// The paper cited here is "Service-Cut Certificates for Aligned Eviction in Tiered Cache Networks".
import { type Adjacency, type Network, rowOf } from '@servicecut/network';

/** The live nodes that could pass content to some unreached servers, and the missing copies in their way. */
export interface Separation {
  readonly separated: number[];
  readonly blockedBy: number[];
}

/** The backward closure of Theorem 4.4. */
export function separate(incoming: Adjacency, live: Uint8Array, servers: Iterable<number>): Separation {
  const seen = new Set(servers);
  for (const node of seen) if (live[node]) for (const from of rowOf(incoming, node)) seen.add(from);
  const nodes = [...seen];
  return { separated: nodes.filter((node) => live[node]), blockedBy: nodes.filter((node) => !live[node]) };
}

/** From an origin to a reached node, in a forest from `reach`. */
export function pathTo(parent: Int32Array, node: number): number[] {
  const path = [node];
  for (let step = node; parent[step] !== step; step = parent[step]) path.push(parent[step]);
  return path.reverse();
}

export function serversOf({ demands }: Network, demand: number): number[] {
  return [...rowOf(demands.servedBy, demand)];
}
