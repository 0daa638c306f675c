// Puts an eviction's effect in the system's own terms.
import { checkObject } from '@servicecut/errors/internal';
import { blockMembers, findIndices, rowOf } from '@servicecut/network';
import type { Account, Cluster, Drain, Eviction, Objection, Reason } from './cluster.js';
import { COUNTED, type Group, type ReplicaMap } from './replica-map.js';
import { surveyOf } from './survey.js';
import type { System } from './system.js';
import { type Built, needOf } from './to-network.js';

/** What a {@link Cluster} is made from. */
export interface ClusterParts extends Built {
  readonly system: System;
  readonly map: ReplicaMap;
  readonly need: number | undefined;
}

interface Gathered {
  readonly had: number;
  readonly items: { id: string; left: string[] }[];
}

function downNodes({ map, network }: ClusterParts): Set<number> {
  return new Set([...map.nodes.keys()].filter((node) => !network.nodes.resident[node]));
}

function hasCopyOn({ start, holder }: ReplicaMap, item: number, nodes: ReadonlySet<number>): boolean {
  for (let copy = start[item]; copy < start[item + 1]; copy++) if (nodes.has(holder[copy])) return true;
  return false;
}

/** The names of an item's copies that count, on nodes that are up and not going. */
function copiesOf({ map, network, locationOf }: ClusterParts, item: number, going?: ReadonlySet<number>): string[] {
  const names = new Set<string>();
  for (let copy = map.start[item]; copy < map.start[item + 1]; copy++) {
    const counts = map.role[copy] === COUNTED && network.nodes.resident[locationOf[copy]] === 1;
    if (counts && !going?.has(map.holder[copy])) names.add(network.nodes.ids[locationOf[copy]]);
  }
  return [...names];
}

function gather(
  parts: ClusterParts,
  items: readonly number[],
  going: ReadonlySet<number>,
  held: boolean,
): Map<Group, Map<Reason, Gathered>> {
  const { map } = parts;
  const groups = new Map<Group, Map<Reason, Gathered>>();
  for (const item of items) {
    const group = map.groupOf[item];
    const [had, left] = [copiesOf(parts, item).length, copiesOf(parts, item, going)];
    let reason: Reason = left.length === 0 && had > 0 ? 'last' : had < needOf(group, parts.need) ? 'short' : 'below';
    if (map.frozen.has(item) && reason !== 'last') reason = 'frozen';
    if (held && !group.storesNothing) reason = 'held';
    const reasons = groups.get(group) ?? new Map<Reason, Gathered>();
    const gathered = reasons.get(reason) ?? { had, items: [] };
    groups.set(group, reasons.set(reason, gathered));
    gathered.items.push({ id: map.ids[item], left });
  }
  return groups;
}

function accountOf(parts: ClusterParts, { evict, lost, occupied = [] }: Eviction): Account {
  const { map, network, itemOf } = parts;
  const blocks = new Set(findIndices(network, 'block', evict));
  const going = new Set([...map.nodes.keys()].filter((node) => blocks.has(network.nodes.block[node])));
  const lostItems = findIndices(network, 'demand', lost).flatMap((demand) => itemOf[demand] ?? []);
  const isHeld = (item: number): boolean => !map.groupOf[item].storesNothing && hasCopyOn(map, item, going);
  const heldItems = occupied.length === 0 ? [] : [...map.ids.keys()].filter(isHeld);
  const groups = gather(parts, [...new Set([...heldItems, ...lostItems])], going, occupied.length > 0);
  const outlook = map.outlook?.(going, [...groups.keys()], downNodes(parts));
  const objections = [...groups].flatMap(([group, reasons]) =>
    Array.from(reasons, ([reason, { had, items }]): Objection => {
      const need = needOf(group, parts.need);
      const isOwn = group.fixed || (parts.need === undefined && group.setting !== undefined);
      const rule = isOwn ? `${group.setting} ${need}` : `the ${need} needed`;
      const loss = { reason, count: items.length, need, rule, had, left: items[0].left.length };
      const text = outlook?.clauses?.get(group) ?? group.describe(loss);
      return { kind: group.kind, name: group.name, reason, need, text, items };
    }),
  );
  return {
    objections: objections.sort((a, b) => b.items.length - a.items.length || (a.text < b.text ? -1 : 1)),
    ...(outlook?.drain && { drain: outlook.drain }),
    waived: parts.waived.filter((item) => hasCopyOn(map, item, going)).map((item) => map.ids[item]),
    assumptions: outlook?.assumptions ?? [],
  };
}

/** One pass over the copies finds what stands in the way of each block. */
function drainsOf(parts: ClusterParts): Map<string, Drain> {
  const { map, network, itemOf } = parts;
  const down = downNodes(parts);
  const { nodes, blocks, demands } = network;
  const objecting = blocks.ids.map((): Group[] => []);
  for (const [demand, item] of itemOf.entries()) {
    const live = rowOf(demands.servedBy, demand).filter((location) => nodes.resident[location]);
    const counts = new Map<number, number>();
    for (const location of live) counts.set(nodes.block[location], (counts.get(nodes.block[location]) ?? 0) + 1);
    for (const [block, count] of counts)
      if (live.length - count < demands.need[demand]) objecting[block].push(map.groupOf[item]);
  }
  const members = blockMembers(network);
  const drainOf = (block: number): Drain => {
    const going = new Set(rowOf(members, block).filter((location) => location < map.nodes.length));
    return map.outlook?.(going, objecting[block], down).drain ?? 'at-once';
  };
  return new Map(blocks.ids.map((id, block) => [id, drainOf(block)]));
}

export function clusterOf(parts: ClusterParts): Cluster {
  return {
    system: parts.system.name,
    item: parts.system.item,
    network: parts.network,
    account(eviction: Eviction): Account {
      checkObject('eviction', eviction);
      return accountOf(parts, eviction);
    },
    survey: () => surveyOf(parts),
    ...(parts.map.outlook && { drains: () => drainsOf(parts) }),
  };
}
