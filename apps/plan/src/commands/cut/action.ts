import { splitIds } from '@servicecut/command-line/actions';
import { counted, someOf } from '@servicecut/errors/internal';
import { blockPerLocation } from '@servicecut/network';
import { grouped } from '@servicecut/report';
import { type CutPlan, cut } from '@servicecut/routed-separation';
import { evictedTable, impossibleText, lostBy, obstacleText, optimalityText, type PlanFlags } from '../../plans.js';
import { ask } from '../../question.js';

function cutVerdict(plan: CutPlan): string {
  const { evict, cost, impact, by, targets } = plan;
  if (evict === null) return impossibleText(plan, `cut off ${someOf(targets)}`) + obstacleText(plan);
  if (evict.length === 0) return 'Nothing needs to go: no target is reachable now.';
  const price = cost === evict.length ? '' : ` at a cost of ${grouped(cost ?? 0)}`;
  const action = `Evict ${counted(evict.length, by.slice(0, -1))}${price}: ${someOf(evict, 20)}.`;
  return `${action} No target stays reachable, and a weight of ${grouped(impact ?? 0)} is cut off. ${optimalityText(plan, 'a cost')}`;
}

export function cutCommand(files: string[], flags: PlanFlags & { target: string[]; by: CutPlan['by'] }): Promise<void> {
  return ask(files, flags, async ({ network }) => {
    const plan = await cut(network, { ...flags, targets: splitIds(flags.target, network.nodes.ids) });
    const { certificate, ...json } = plan;
    const divided = plan.by === 'blocks' ? network : blockPerLocation(network);
    const unit = plan.by === 'blocks' ? 'block' : 'location';
    return {
      yes: plan.evict !== null,
      json,
      verdict: cutVerdict(plan),
      table: () => lostBy(divided, plan.evict),
      csv: () => evictedTable(divided, plan.evict, unit),
      picture: { command: 'cut', network: divided, evict: plan.evict ?? [], unit },
      certificate,
    };
  });
}
