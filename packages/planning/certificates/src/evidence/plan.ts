// What the certificates of rank, cut and free share: an admissible eviction or none, and bounds on single blocks.
import { quote } from '@servicecut/errors';
import type { Network } from '@servicecut/network';
import { indicesOf, reject } from '../rules.js';
import { checkEviction, nodesOfBlocks, type ProvedEviction } from './eviction.js';
import { labelBounds } from './label-bounds.js';
import { checkLabels } from './labels.js';
import { recount } from './recount.js';

export interface ProvedPlan extends ProvedEviction {
  /** Empty when there is no plan. */
  readonly blocks: number[];
  /** At most the impact of each block alone, in weight units; infinite if no admissible eviction includes it. */
  readonly bound: Float64Array;
}

export function checkPlan(
  network: Network,
  evict: unknown,
  { before, after, labels }: Record<string, unknown>,
): ProvedPlan {
  const { nodes } = network;
  if (evict === null && after !== null) reject('shape', 'there is a forest after an eviction, but nothing is evicted');
  const blocks = evict === null ? [] : indicesOf(evict, 'the eviction', network.blocks);
  const eviction = checkEviction(network, nodesOfBlocks(network, blocks), before, evict === null ? before : after);
  if (!eviction.admissible) {
    reject(
      'admissible',
      `evicting ${blocks.length === 1 ? quote(network.blocks.ids[blocks[0]]) : 'them'} breaks a protection`,
    );
  }
  const reached = eviction.reachedBefore;
  const bound =
    labels === null
      ? recount(network, reached)
      : labelBounds(network, reached, ...checkLabels(network, reached, labels));
  for (let node = nodes.protected.indexOf(1); node >= 0; node = nodes.protected.indexOf(1, node + 1)) {
    if (nodes.resident[node]) bound[nodes.block[node]] = Number.POSITIVE_INFINITY;
  }
  return { ...eviction, blocks, bound };
}
