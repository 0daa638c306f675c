import { check } from '@servicecut/impact';
import type { Network } from '@servicecut/network';

/** The protections that stand in the way of a request. Both lists are empty when there is a plan. */
export interface Obstacles {
  readonly protectedDemands: readonly string[];
  readonly protectedLocations: readonly string[];
}

export const NO_OBSTACLES: Obstacles = { protectedDemands: [], protectedLocations: [] };

/** What evicting these blocks together would break. */
export function obstaclesTo(network: Network, blocks: Iterable<number>): Obstacles {
  const { protectedDemands, protectedLocations } = check(
    network,
    Array.from(blocks, (block) => network.blocks.ids[block]),
  );
  return { protectedDemands, protectedLocations };
}

export function sortedIds({ blocks }: Network, chosen: readonly number[]): string[] {
  return chosen.toSorted((a, b) => a - b).map((block) => blocks.ids[block]);
}
