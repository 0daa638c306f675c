// What free and cut say alike.
import { check } from '@servicecut/impact';
import { blockMembers, findIndices, type Network, rowOf, toAmount } from '@servicecut/network';
import { grouped, type Table } from '@servicecut/report';
import type { CutPlan, FreePlan, Obstacles } from '@servicecut/routed-separation';
import { listed, whoIsCutOff } from './names.js';
import type { Answer, QuestionFlags } from './question.js';
import { outcomeOf } from './record.js';

export interface PlanFlags extends QuestionFlags {
  timeLimit: number;
}

export function obstacleText({ protectedDemands, protectedLocations }: Obstacles, network: Network): string {
  const parts = [
    protectedDemands.length > 0 && `protected demand ${listed(network, 'demand', protectedDemands)}`,
    protectedLocations.length > 0 && `protected locations ${listed(network, 'location', protectedLocations)}`,
  ].filter(Boolean);
  return parts.length > 0 ? ` In the way: ${parts.join('; ')}.` : '';
}

export function optimalityText({ optimal, lowerBound }: CutPlan | FreePlan, measure: string): string {
  return optimal
    ? 'That is optimal.'
    : `It may not be optimal: no plan has ${measure} below ${grouped(lowerBound ?? 0)}.`;
}

export function impossibleText({ optimal }: CutPlan | FreePlan, goal: string): string {
  return optimal ? `No admissible eviction can ${goal}.` : `No way to ${goal} was found, though there may be one.`;
}

/** Whether there is a plan, and who it cuts off. */
export function effectOf(network: Network, evict: readonly string[] | null): Pick<Answer, 'outcome' | 'table'> {
  const { lost } = check(network, evict ?? []);
  return { outcome: outcomeOf(evict !== null, lost.length), table: () => whoIsCutOff(network, lost) };
}

export function evictedTable(network: Network, evict: readonly string[] | null, unit: string): Table {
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
