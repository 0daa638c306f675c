import type { CertificateOf, Labels, RankClaim, RankEvidence } from '@servicecut/certificates';
import { type Network, toAmount } from '@servicecut/network';
import { residentWithout } from './check.js';
import { price } from './price.js';
import { reach } from './reach.js';

/** One candidate for eviction. */
export interface RankedBlock {
  readonly id: string;
  readonly size: number;
  /** The weight that is served now, and would not be without this block. */
  readonly impact: number;
  readonly admissible: boolean;
}

/** The answer of {@link rank}. */
export interface Ranking {
  /** The weight served now. */
  readonly served: number;
  /** The first block, or null if none is admissible. */
  readonly victim: string | null;
  /** Every candidate: admissible first, then by impact, larger size, and id. */
  readonly blocks: readonly RankedBlock[];
  /** Proof of the victim's impact, and that no admissible block is cheaper. */
  certificate(): CertificateOf<RankClaim, RankEvidence>;
}

/** Where nothing can be cheaper than the victim, empty labels prove it. */
function emptyLabels(network: Network): Labels {
  return { low: [], high: [], ofNode: new Int32Array(network.nodes.block.length) };
}

/**
 * Prices every block, and picks the admissible one whose eviction cuts off the least demand.
 *
 * @example
 * ```js
 * import { readNetwork } from '@servicecut/formats';
 * import { rank } from '@servicecut/impact';
 *
 * const network = readNetwork('from,to\norigin,shield\nshield,edge', { origin: 'origin' });
 * const { victim, blocks } = rank(network);
 * console.log(victim, blocks.map(({ impact }) => impact)); // => edge [ 1, 2 ]
 * ```
 */
export function rank(network: Network): Ranking {
  const { prices, labels } = price(network);
  const { impact, size, admissible } = prices;
  const { ids } = network.blocks;
  const order: number[] = [];
  for (let block = 0; block < ids.length; block++) if (prices.candidate[block]) order.push(block);
  order.sort(
    (a, b) => admissible[b] - admissible[a] || impact[a] - impact[b] || size[b] - size[a] || (ids[a] < ids[b] ? -1 : 1),
  );
  const blocks = order.map((block) => ({
    id: ids[block],
    size: toAmount(network.nodes.size, size[block]),
    impact: toAmount(network.demands.weight, impact[block]),
    admissible: admissible[block] === 1,
  }));
  const served = toAmount(network.demands.weight, prices.served);
  const best = blocks[0]?.admissible ? blocks[0] : undefined;
  const victim = best?.id ?? null;
  return {
    served,
    victim,
    blocks,
    certificate: () => ({
      network,
      claim: { kind: 'rank', served, victim, impact: best?.impact ?? null },
      evidence: {
        before: reach(network).parent,
        after: best ? reach(network, residentWithout(network, [order[0]])).parent : null,
        labels: best?.impact === 0 ? emptyLabels(network) : labels(best ? impact[order[0]] : Number.POSITIVE_INFINITY),
      },
    }),
  };
}
