// Theorems 3.2 to 3.4. This is the direct model: it knows of protected locations, but not of links or demands.
// The paper cited here is "Service-Cut Certificates for Aligned Eviction in Tiered Cache Networks".

import { findIndices, type Network } from '@servicecut/network';
import { checkNetwork } from '@servicecut/network/internal';
import { type AlignedSet, alignedSet, closure, locationsWhere, residentSize } from './lattice.js';

/** The least aligned eviction that removes some target locations. */
export interface Reclamation extends AlignedSet {
  /** The resident locations that go only because they share a block with a target. */
  readonly overEvicted: readonly string[];
  readonly overEvictedSize: number;
  /** Whether the targets touch every block, so that reclaiming them takes everything. */
  readonly collapse: boolean;
  /** The protected resident locations that it would remove. */
  readonly protectedLocations: readonly string[];
}

/**
 * The one smallest union of blocks whose eviction removes all the targets.
 *
 * @example
 * ```js
 * import { leastReclamation } from '@servicecut/alignment-lattice';
 * import { createNetwork } from '@servicecut/network';
 *
 * const locations = [{ id: 'a', block: 'page' }, { id: 'b', block: 'page' }, { id: 'c' }];
 * const network = createNetwork({ origin: 'origin', locations });
 * console.log(leastReclamation(network, ['a']).overEvicted); // => [ 'b' ]
 * ```
 */
export function leastReclamation(network: Network, targets: readonly string[]): Reclamation {
  checkNetwork(network);
  const { ids, resident } = network.nodes;
  const least = closure(network, targets);
  const wanted = new Set(targets);
  const removed = findIndices(network, 'location', least.locations).filter((node) => resident[node]);
  const extra = removed.filter((node) => !wanted.has(ids[node]));
  return {
    ...least,
    overEvicted: extra.map((node) => ids[node]),
    overEvictedSize: residentSize(network, extra),
    collapse: least.blocks.length === network.blocks.ids.length,
    protectedLocations: removed.filter((node) => network.nodes.protected[node]).map((node) => ids[node]),
  };
}

/** How much of what is resident can go, in whole blocks, without removing a protected location. */
export interface Capacity {
  readonly resident: number;
  readonly reclaimable: number;
  /** The size of the protected locations themselves. */
  readonly protected: number;
  /** The size that is not protected, but shares a block with something that is. */
  readonly stranded: number;
  /** The blocks with a resident location. */
  readonly candidates: number;
  /** Those that hold a protected resident location. When all do, nothing can be reclaimed. */
  readonly pinnedBlocks: readonly string[];
}

/**
 * Reclaimable capacity. Protected demands can lower it further, which `free` accounts for.
 *
 * @example
 * ```js
 * import { reclaimableCapacity } from '@servicecut/alignment-lattice';
 * import { createNetwork } from '@servicecut/network';
 *
 * const locations = [{ id: 'a', block: 'page', protected: true }, { id: 'b', block: 'page' }, { id: 'c' }];
 * const { reclaimable, stranded } = reclaimableCapacity(createNetwork({ origin: 'origin', locations }));
 * console.log(reclaimable, stranded); // => 1 1
 * ```
 */
export function reclaimableCapacity(network: Network): Capacity {
  checkNetwork(network);
  const { block, resident, protected: guarded } = network.nodes;
  const residents = locationsWhere(network, (node) => resident[node]);
  const pinned = new Set(residents.filter((node) => guarded[node]).map((node) => block[node]));
  const sizeWhere = (holds: (node: number) => unknown): number => residentSize(network, residents.filter(holds));
  return {
    resident: residentSize(network, residents),
    reclaimable: sizeWhere((node) => !pinned.has(block[node])),
    protected: sizeWhere((node) => guarded[node]),
    stranded: sizeWhere((node) => pinned.has(block[node]) && !guarded[node]),
    candidates: new Set(residents.map((node) => block[node])).size,
    pinnedBlocks: alignedSet(network, (index) => pinned.has(index)).blocks,
  };
}
