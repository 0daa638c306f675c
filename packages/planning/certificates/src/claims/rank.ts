import { quote } from '@servicecut/errors';
import type { Network } from '@servicecut/network';
import { checkPlan } from '../evidence/plan.js';
import type { Finding } from '../finding.js';
import { expectClaim, fieldsOf, reject } from '../rules.js';

function candidatesOf({ nodes: { block, resident }, blocks, locationCount }: Network): Uint8Array {
  const candidate = new Uint8Array(blocks.ids.length);
  for (let node = 0; node < locationCount; node++) if (resident[node] === 1) candidate[block[node]] = 1;
  return candidate;
}

export function checkRank(network: Network, claimed: unknown, evidence: unknown): Finding {
  const claim = fieldsOf(claimed, 'the claim', ['kind', 'served', 'victim', 'impact']);
  const none = claim.victim === null;
  const plan = checkPlan(
    network,
    none ? null : [claim.victim],
    fieldsOf(evidence, 'the evidence', ['before', 'after', 'labels']),
  );
  expectClaim('served', claim.served, plan.served);
  expectClaim('impact', claim.impact, none ? null : plan.impact);

  const candidate = candidatesOf(network);
  const [victim] = plan.blocks;
  if (!none && !candidate[victim]) reject('admissible', `${quote(claim.victim)} has no resident location`);
  const least = none ? Number.POSITIVE_INFINITY : plan.impactUnits;
  const rival = plan.bound.findIndex((bound, block) => bound < least && candidate[block] === 1 && block !== victim);
  if (rival >= 0) {
    const needed = none ? 'is inadmissible' : `is inadmissible or costs at least ${plan.impact}`;
    reject('cheapest', `nothing shows that block ${quote(network.blocks.ids[rival])} ${needed}`);
  }
  const served = `The network serves a weight of ${plan.served}.`;
  if (none) return { proved: [served, 'No block can be evicted without breaking a protection.'], notProved: [] };
  return {
    proved: [
      served,
      `Evicting ${quote(claim.victim)} breaks no protection and cuts off a weight of exactly ${plan.impact}.`,
      'No admissible block cuts off less.',
    ],
    notProved: ['The exact impacts of the other blocks, or the choice among blocks of equal impact.'],
  };
}
