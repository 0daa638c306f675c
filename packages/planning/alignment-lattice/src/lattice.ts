// Proposition 2.3: the unions of whole blocks form a lattice, and closure is the way into it.
// The paper cited here is "Service-Cut Certificates for Aligned Eviction in Tiered Cache Networks".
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

/**
 * The smallest union of blocks that holds these locations.
 *
 * @example
 * ```js
 * import { closure } from '@servicecut/alignment-lattice';
 * import { createNetwork } from '@servicecut/network';
 *
 * const locations = [{ id: 'a', block: 'page' }, { id: 'b', block: 'page' }, { id: 'c' }];
 * const network = createNetwork({ origin: 'origin', locations });
 * console.log(closure(network, ['a']).locations); // => [ 'a', 'b' ]
 * ```
 */
export function closure(network: Network, locations: readonly string[]): AlignedSet {
  const touched = new Set(findIndices(network, 'location', locations).map((node) => network.nodes.block[node]));
  return alignedSet(network, (block) => touched.has(block));
}

function blocksOf(network: Network, ...sets: AlignedSet[]): Set<number>[] {
  return sets.map((set) => new Set(findIndices(network, 'block', set?.blocks)));
}

/**
 * The largest aligned set within both.
 *
 * @example
 * ```js
 * import { closure, meet } from '@servicecut/alignment-lattice';
 * import { createNetwork } from '@servicecut/network';
 *
 * const locations = [{ id: 'a', block: 'page' }, { id: 'b', block: 'page' }, { id: 'c' }];
 * const network = createNetwork({ origin: 'origin', locations });
 * console.log(meet(network, closure(network, ['a']), closure(network, ['b', 'c'])).blocks); // => [ 'page' ]
 * ```
 */
export function meet(network: Network, a: AlignedSet, b: AlignedSet): AlignedSet {
  const [inA, inB] = blocksOf(network, a, b);
  return alignedSet(network, (block) => inA.has(block) && inB.has(block));
}

/**
 * The smallest aligned set around both.
 *
 * @example
 * ```js
 * import { closure, join } from '@servicecut/alignment-lattice';
 * import { createNetwork } from '@servicecut/network';
 *
 * const locations = [{ id: 'a', block: 'page' }, { id: 'b', block: 'page' }, { id: 'c' }];
 * const network = createNetwork({ origin: 'origin', locations });
 * console.log(join(network, closure(network, ['a']), closure(network, ['c'])).blocks); // => [ 'page', 'c' ]
 * ```
 */
export function join(network: Network, a: AlignedSet, b: AlignedSet): AlignedSet {
  const [inA, inB] = blocksOf(network, a, b);
  return alignedSet(network, (block) => inA.has(block) || inB.has(block));
}
