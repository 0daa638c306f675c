import { splitIds } from '@servicecut/command-line/actions';
import { within } from '@servicecut/errors';
import { counted, someOf } from '@servicecut/errors/internal';
import { check } from '@servicecut/impact';
import {
  blockMembers,
  blockPerLocation,
  findIndices,
  type Network,
  parseQuantity,
  rowOf,
  toAmount,
} from '@servicecut/network';
import { grouped, type Table } from '@servicecut/report';
import { type CutPlan, cut, type FreePlan, free, type Obstacles } from '@servicecut/routed-separation';
import { ask, type QuestionFlags } from '../../question.js';
import { lostTable } from '../check/action.js';

interface PlanFlags extends QuestionFlags {
  timeLimit: number;
}

function obstacleText({ protectedDemands, protectedLocations }: Obstacles): string {
  const parts = [
    protectedDemands.length > 0 && `protected demand ${someOf(protectedDemands)}`,
    protectedLocations.length > 0 && `protected locations ${someOf(protectedLocations)}`,
  ].filter(Boolean);
  return parts.length > 0 ? ` In the way: ${parts.join('; ')}.` : '';
}

function optimalityText({ optimal, lowerBound }: CutPlan | FreePlan, measure: string): string {
  return optimal
    ? 'That is optimal.'
    : `It may not be optimal: no plan has ${measure} below ${grouped(lowerBound ?? 0)}.`;
}

function impossibleText({ optimal }: CutPlan | FreePlan, goal: string): string {
  return optimal ? `No admissible eviction can ${goal}.` : `No way to ${goal} was found, though there may be one.`;
}

function lostBy(network: Network, evict: readonly string[] | null): Table {
  return lostTable(network, check(network, evict ?? []).lost);
}

function evictedTable(network: Network, evict: readonly string[] | null, unit: string): Table {
  const { size, resident } = network.nodes;
  const members = blockMembers(network);
  const sizeOf = (block: number): number =>
    toAmount(
      size,
      rowOf(members, block).reduce((sum, node) => sum + resident[node] * size.units[node], 0),
    );
  return {
    columns: [unit, 'size'],
    rows: findIndices(network, 'block', evict ?? []).map((block) => [network.blocks.ids[block], sizeOf(block)]),
  };
}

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

function freeVerdict(plan: FreePlan): string {
  const { evict, size, freed, impact, freeable } = plan;
  if (evict === null)
    return `${impossibleText(plan, `free ${grouped(size)}`)} ${grouped(freeable ?? 0)} could be freed.${obstacleText(plan)}`;
  if (evict.length === 0) return 'Nothing needs to go.';
  const effect = `That frees ${grouped(freed ?? 0)} and cuts off a weight of ${grouped(impact ?? 0)}.`;
  return `Evict ${counted(evict.length, 'block')}: ${someOf(evict, 20)}. ${effect} ${optimalityText(plan, 'an impact')}`;
}

export function freeCommand(files: string[], flags: PlanFlags & { size: string }): Promise<void> {
  const size = within('--size', () => parseQuantity(flags.size));
  return ask(files, flags, async ({ network }) => {
    const plan = await free(network, { size, timeLimit: flags.timeLimit });
    const { certificate, ...json } = plan;
    return {
      yes: plan.evict !== null,
      json,
      verdict: freeVerdict(plan),
      table: () => lostBy(network, plan.evict),
      csv: () => evictedTable(network, plan.evict, 'block'),
      picture: { command: 'free', network, evict: plan.evict ?? [] },
      certificate,
    };
  });
}
