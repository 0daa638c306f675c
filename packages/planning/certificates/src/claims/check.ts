import { quote } from '@servicecut/errors';
import type { Network } from '@servicecut/network';
import { checkEviction, nodesOfBlocks } from '../evidence/eviction.js';
import type { Finding } from '../finding.js';
import { expectClaim, fieldsOf, indicesOf, reject } from '../rules.js';

/** Checks the certificate of `check`: the exact effect of evicting some blocks together. */
export function checkJoint(network: Network, claimed: unknown, evidence: unknown): Finding {
  const claim = fieldsOf(claimed, 'the claim', ['kind', 'evict', 'impact', 'admissible', 'lost']);
  const { before, after } = fieldsOf(evidence, 'the evidence', ['before', 'after']);
  const evict = indicesOf(claim.evict, 'evict', network.blocks.ids);
  const { impact, admissible, lost } = checkEviction(network, nodesOfBlocks(network, evict), before, after);
  expectClaim('impact', claim.impact, impact);
  expectClaim('admissible', claim.admissible, admissible);
  const claimedLost = indicesOf(claim.lost, 'lost', network.demands.ids);
  expectClaim('the number of lost demands', claimedLost.length, lost.length);
  const wrong = claimedLost.findIndex((demand, at) => demand !== lost[at]);
  if (wrong >= 0) {
    const id = network.demands.ids[Math.min(claimedLost[wrong], lost[wrong])];
    reject('claim-value', `the claim and the evidence disagree on whether ${quote(id)} is cut off`);
  }
  return {
    proved: [
      `Evicting the claim's blocks (${evict.length}) together cuts off exactly its lost demands (${lost.length}), ` +
        `a weight of ${impact}.`,
      admissible ? 'That breaks no protection.' : 'That BREAKS a protection: the eviction is not admissible.',
    ],
    notProved: ['That no other set of blocks would cost less.'],
  };
}
