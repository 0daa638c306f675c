import type { Labels } from '@servicecut/certificates';
import { checkShape } from '@servicecut/errors/internal';
import type { Network } from '@servicecut/network';
import { checkNetwork } from '@servicecut/network/internal';
import { lossesBitParallel } from './bit-parallel.js';
import { BlockSets, type Budget, OverBudget } from './block-sets.js';
import { cutSets } from './cut-sets.js';
import { type Losses, lossesFromCutSets } from './losses.js';
import { thinLabels } from './thin-labels.js';

/**
 * The price of evicting each block alone, indexed like `network.blocks.ids`.
 * Weights and sizes are in the network's whole units; `toAmount` converts them.
 */
export interface Prices {
  /** The weight served now. */
  readonly served: number;
  readonly impact: Float64Array;
  /** The size of the block's resident locations. */
  readonly size: Float64Array;
  /** 1 if the block has a resident location. */
  readonly candidate: Uint8Array;
  /** 1 for a candidate whose eviction breaks no protection. */
  readonly admissible: Uint8Array;
}

/** Prices, and the labels, if there are any, that show each block to be inadmissible or to cost at least `least`. */
export interface Pricing {
  readonly prices: Prices;
  readonly labels: (least: number) => Labels | null;
}

/** 16 bytes each, so that shared sets never take much more than 1 GB. */
const MOST_SETS = 1 << 26;

/** A few trie paths for every node and server, which is ample for chains, ladders and trees of any depth. */
export function budgetFor({ nodes, links, demands }: Network): Budget {
  const entries = nodes.block.length + demands.servedBy.items.length;
  return {
    sets: Math.min(MOST_SETS, 2 ** 20 + 48 * entries),
    steps: 2 ** 22 + 128 * (entries + links.items.length),
  };
}

function withBlockFacts({ nodes, locationCount }: Network, { served, impact, cutsProtected }: Losses): Prices {
  const { block, resident } = nodes;
  const size = new Float64Array(impact.length);
  const candidate = new Uint8Array(impact.length);
  for (let node = 0; node < locationCount; node++) {
    if (resident[node] === 0) continue;
    size[block[node]] += nodes.size.units[node];
    candidate[block[node]] = 1;
    if (nodes.protected[node] === 1) cutsProtected[block[node]] = 1;
  }
  return { served, impact, size, candidate, admissible: candidate.map((flag, index) => flag & ~cutsProtected[index]) };
}

export function price(network: Network, given?: Budget): Pricing {
  checkNetwork(network);
  const budget = given ?? budgetFor(network);
  try {
    const sets = new BlockSets(network.blocks.ids.length, network.nodes.block.length, budget);
    const found = cutSets(network, sets);
    return {
      prices: withBlockFacts(network, lossesFromCutSets(network, sets, found)),
      labels(least: number): Labels {
        // What is left adds one trie path a node, and repeats intersections that have fitted the budget once.
        sets.renew({ sets: Number.POSITIVE_INFINITY, steps: Number.POSITIVE_INFINITY });
        return sets.toLabels(thinLabels(network, sets, found.all(), least));
      },
    };
  } catch (error) {
    if (!(error instanceof OverBudget)) throw error;
    return { prices: withBlockFacts(network, lossesBitParallel(network)), labels: () => null };
  }
}

/**
 * Labels that show each block to be inadmissible or to cost at least `least` weight units; null if none are short.
 *
 * @example
 * ```js
 * import { readNetwork } from '@servicecut/formats';
 * import { labelsFor } from '@servicecut/impact';
 *
 * const network = readNetwork('from,to\norigin,shield\nshield,edge', { origin: 'origin' });
 * const labels = labelsFor(network, 1);
 * console.log(labels.ofNode.length === network.nodes.ids.length); // => true
 * ```
 */
export function labelsFor(network: Network, least: number): Labels | null {
  checkShape('least', least, 'numeric');
  return price(network).labels(least);
}

/**
 * Prices every block exactly, in a few traversals. Impacts of several blocks do not add up: use {@link check}.
 *
 * @example
 * ```js
 * import { readNetwork } from '@servicecut/formats';
 * import { priceBlocks } from '@servicecut/impact';
 *
 * const network = readNetwork('from,to\norigin,shield\nshield,edge', { origin: 'origin' });
 * console.log(network.blocks.ids, [...priceBlocks(network).impact]); // => [ 'shield', 'edge' ] [ 2, 1 ]
 * ```
 */
export function priceBlocks(network: Network): Prices {
  return price(network).prices;
}
