import { verifyCertificate } from '@servicecut/certificates';
import { createNetwork } from '@servicecut/network';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { arbitraryNetwork } from '../../../../tooling/testing/arbitrary-networks.js';
import { rankByTraversal } from '../../../../tooling/testing/oracle.js';
import { quorum } from '../../../../tooling/testing/quorums.js';
import { seededIntegers, shuffled } from '../../../../tooling/testing/random.js';
import { reordered } from '../../../../tooling/testing/shapes.js';
import { labelBounds } from '../../certificates/src/evidence/label-bounds.js';
import { checkLabels } from '../../certificates/src/evidence/labels.js';
import { recount } from '../../certificates/src/evidence/recount.js';
import { check, LivePrices, labelsFor, priceBlocks, rank, reach } from '../src/index.js';
import { price } from '../src/price.js';

/** Quorums of any size and need, on deep rails with a few more links, shared blocks and missing copies. */
function randomQuorums(seed) {
  const below = seededIntegers(seed);
  const rails = 1 + below(3);
  const file = quorum({ servers: 20 + below(40), depth: [0, 10, Math.ceil(200 / rails)][below(3)], rails });
  const ids = file.locations.map(({ id }) => id);
  const any = () => ids[below(ids.length)];
  for (let links = below(3); links > 0; links--) file.links.push([any(), any()]);
  for (let shared = below(20); shared > 0; shared--) file.locations[below(ids.length)].block = `b${below(4)}`;
  if (below(3) === 0) file.locations[ids.length - 1 - below(20)].resident = false;
  for (let demand = 0; demand < 8; demand++) {
    const servedBy = shuffled(ids, below).slice(0, 2 + below(demand < 4 ? 5 : ids.length));
    file.demands.push({ id: `x${demand}`, servedBy, need: 1 + below(servedBy.length), weight: 2 ** demand });
  }
  return below(2) === 0 ? file : reordered(file);
}
const reachedIn = (network) => Uint8Array.from(reach(network).parent, (parent) => +(parent >= 0));

test('on large quorums, every way of pricing and of checking equals one traversal per block', () => {
  fc.assert(
    fc.property(fc.integer(), (seed) => {
      const file = randomQuorums(seed);
      const network = createNetwork(file);
      const { certificate, ...ranking } = rank(network);
      expect(ranking).toEqual(rankByTraversal(file));
      const prices = priceBlocks(network);
      const reached = reachedIn(network);
      expect(price(network, { sets: 0, steps: 0 }).prices).toEqual(prices);
      expect(recount(network, reached)).toEqual(prices.impact);
      const labels = checkLabels(network, reached, labelsFor(network, Infinity));
      expect(labelBounds(network, reached, ...labels)).toEqual(prices.impact);
      const live = new LivePrices(network);
      const below = seededIntegers(seed);
      for (let step = 0; step < 6; step++) {
        live.update([below(network.locationCount)], step % 3 === 2);
        expect(live.impact).toEqual(priceBlocks(live.snapshot()).impact);
      }
    }),
    { numRuns: 40 },
  );
});

test('a recount never evicts a location that is in no block', () => {
  fc.assert(
    fc.property(arbitraryNetwork({ locations: 60 }), (file) => {
      const network = createNetwork(file);
      const block = network.nodes.block.map((each) => (each % 2 === 0 ? each : -1));
      const expected = network.blocks.ids.map((id, at) => {
        const { impact, protectedDemands } = check(network, at % 2 === 0 ? [id] : []);
        return protectedDemands.length > 0 ? Infinity : Math.round(impact * 10 ** network.demands.weight.decimals);
      });
      expect([...recount({ ...network, nodes: { ...network.nodes, block } }, reachedIn(network))]).toEqual(expected);
    }),
  );
});

test.each([
  { depth: 0 },
  { depth: 100 },
  { depth: 8000 },
  { depth: 8000, share: 1 },
  { depth: 2000, rails: 4, width: 100, share: 0.9 },
])('quorums of shape %o stay within the budget of shared sets', (shape) => {
  const certificate = rank(createNetwork(quorum({ servers: 8000, ...shape }))).certificate();
  expect(certificate.evidence.labels).not.toBeNull();
  expect(verifyCertificate(certificate).accepted).toBe(true);
});
