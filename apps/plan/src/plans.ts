// What free and cut say alike.
import { someOf } from '@servicecut/errors/internal';
import { check } from '@servicecut/impact';
import { blockMembers, findIndices, type Network, rowOf, toAmount } from '@servicecut/network';
import { grouped, type Table } from '@servicecut/report';
import { lostTable } from '@servicecut/report/internal';
import type { CutPlan, FreePlan, Obstacles } from '@servicecut/routed-separation';
import type { QuestionFlags } from './question.js';

export interface PlanFlags extends QuestionFlags {
  timeLimit: number;
}

export function obstacleText({ protectedDemands, protectedLocations }: Obstacles): string {
  const parts = [
    protectedDemands.length > 0 && `protected demand ${someOf(protectedDemands)}`,
    protectedLocations.length > 0 && `protected locations ${someOf(protectedLocations)}`,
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

export function lostBy(network: Network, evict: readonly string[] | null): Table {
  return lostTable(network.demands, findIndices(network, 'demand', check(network, evict ?? []).lost));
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
