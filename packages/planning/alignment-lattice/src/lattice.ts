// Proposition 2.3: the unions of whole blocks form a lattice, and closure is the way into it.
import { findIndices, type Network, toAmount } from '@servicecut/network';

/** A union of whole blocks. Both lists are in the network's order. */
export interface AlignedSet {
  readonly blocks: readonly string[];
  readonly locations: readonly string[];
  /** The size of its resident locations. */
  readonly size: number;
}

export function residentSize({ nodes }: Network, locations: readonly number[]): number {
  return toAmount(
    nodes.size,
    locations.reduce((sum, node) => sum + nodes.resident[node] * nodes.size.units[node], 0),
  );
}

export function locationsWhere({ locationCount }: Network, holds: (node: number) => unknown): number[] {
  const found: number[] = [];
  for (let node = 0; node < locationCount; node++) if (holds(node)) found.push(node);
  return found;
}

export function alignedSet(network: Network, has: (block: number) => boolean): AlignedSet {
  const locations = locationsWhere(network, (node) => has(network.nodes.block[node]));
  return {
    blocks: network.blocks.ids.filter((_, block) => has(block)),
    locations: locations.map((node) => network.nodes.ids[node]),
    size: residentSize(network, locations),
  };
}

/** The smallest union of blocks that holds these locations. */
export function closure(network: Network, locations: readonly string[]): AlignedSet {
  const touched = new Set(findIndices(network, 'location', locations).map((node) => network.nodes.block[node]));
  return alignedSet(network, (block) => touched.has(block));
}

function blocksOf(network: Network, ...sets: AlignedSet[]): Set<number>[] {
  return sets.map((set) => new Set(findIndices(network, 'block', set?.blocks)));
}

/** The largest aligned set within both. */
export function meet(network: Network, a: AlignedSet, b: AlignedSet): AlignedSet {
  const [inA, inB] = blocksOf(network, a, b);
  return alignedSet(network, (block) => inA.has(block) && inB.has(block));
}

/** The smallest aligned set around both. */
export function join(network: Network, a: AlignedSet, b: AlignedSet): AlignedSet {
  const [inA, inB] = blocksOf(network, a, b);
  return alignedSet(network, (block) => inA.has(block) || inB.has(block));
}
