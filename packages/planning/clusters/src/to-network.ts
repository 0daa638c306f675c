import { refuse } from '@servicecut/documents';
import { quote } from '@servicecut/errors';
import { counted, someOf } from '@servicecut/errors/internal';
import { createNetwork, type Demands, type FullNetworkFile, type Network, type Unknown } from '@servicecut/network';
import { groupByRow, scaleToUnits } from '@servicecut/network/internal';
import { COUNTED, type Group, PRESENT, type ReplicaMap } from './replica-map.js';

/** How a replica map becomes a network. */
export interface Rules {
  /** Replaces the need of every group that stores data. */
  readonly need?: number;
  readonly protectItems: boolean;
  readonly allowNoSpare?: boolean;
  /** The locations whose block is not known, where the others' is. */
  readonly unplaced: readonly string[];
}

/** A network, and the way back from it to the map. */
export interface Built {
  readonly network: Network;
  /** The item behind each demand. */
  readonly itemOf: Int32Array;
  /** The location of each copy. */
  readonly locationOf: Int32Array;
  readonly waived: readonly number[];
}

export function needOf(group: Group, stated: number | undefined): number {
  return (group.fixed ? group.need : (stated ?? group.need)) ?? 1;
}

/** The nodes as a network file with no demands yet, for tables and flags to adjust. */
export function nodesFile(map: ReplicaMap): FullNetworkFile {
  let origin = 'origin';
  while (map.find(origin) !== undefined) origin += '*';
  const locations = map.nodes.map(({ id, block, up }) => ({ id, block, resident: up }));
  return { version: 1, origin, locations, links: [], demands: [] };
}

/** The origin feeds every node, and a node feeds the copies on it that have names of their own. */
function withoutDemands(map: ReplicaMap, file: FullNetworkFile): [Network, locationOf: Int32Array] {
  const { locations, origin } = file;
  const bare = createNetwork({
    ...file,
    links: locations.map(({ id }) => [origin as string, id]),
    replicaMap: undefined,
  });
  const locationOf = map.holder.slice(0, map.copyCount);
  const { copies, names } = map.namedCopies;
  if (copies.length === 0) return [bare, locationOf];
  const [nodeCount, locationCount] = [locations.length, locations.length + copies.length];
  const feeder = new Int32Array(locationCount + 1).fill(locationCount, 0, nodeCount).fill(-1, locationCount);
  const block = new Int32Array(locationCount + 1).fill(-1);
  const resident = new Uint8Array(locationCount + 1).fill(1);
  const [units, guarded] = [new Float64Array(locationCount + 1), new Uint8Array(locationCount + 1)];
  const { nodes } = bare;
  for (let location = 0; location < locationCount; location++) {
    const node = location < nodeCount ? location : map.holder[copies[location - nodeCount]];
    block[location] = nodes.block[node];
    resident[location] = nodes.resident[node];
    if (location < nodeCount) continue;
    feeder[location] = node;
    locationOf[copies[location - nodeCount]] = location;
  }
  units.set(nodes.size.units);
  guarded.set(nodes.protected);
  const ids = nodes.ids.slice(0, nodeCount).concat(names, origin);
  const links = groupByRow(
    ids.length,
    feeder,
    feeder.map((_, location) => location),
  );
  const size = { ...nodes.size, units };
  return [{ ...bare, locationCount, nodes: { ids, block, size, resident, protected: guarded }, links }, locationOf];
}

function demandsOf(
  map: ReplicaMap,
  locationOf: Int32Array,
  resident: Uint8Array,
  kept: Int32Array,
  rules: Rules,
): Demands {
  const { start: first, role, frozen } = map;
  const start = new Int32Array(kept.length + 1);
  const servers = new Int32Array(locationOf.length);
  const need = new Int32Array(kept.length);
  const guarded = new Uint8Array(kept.length);
  const listedFor = new Int32Array(resident.length).fill(-1);
  let length = 0;
  const list = (demand: number, copy: number): number => {
    const location = locationOf[copy];
    if (listedFor[location] === demand) return 0;
    listedFor[location] = demand;
    servers[length++] = location;
    return resident[location];
  };
  for (let demand = 0; demand < kept.length; demand++) {
    const item = kept[demand];
    const group = map.groupOf[item];
    let wanted = needOf(group, rules.need);
    let live = 0;
    for (let copy = first[item]; copy < first[item + 1]; copy++) if (role[copy] === COUNTED) live += list(demand, copy);
    if (live < wanted || (frozen.size > 0 && frozen.has(item))) {
      for (let copy = first[item]; copy < first[item + 1]; copy++)
        if (role[copy] !== PRESENT) live += list(demand, copy);
      wanted = Math.max(live, 1);
    }
    start[demand + 1] = length;
    need[demand] = wanted;
    guarded[demand] = rules.protectItems || group.fixed ? 1 : 0;
  }
  const weights = new Float64Array(kept.length).fill(1);
  if (map.weights.length > 0) for (const [demand, item] of kept.entries()) weights[demand] = map.weights[item];
  const ids = kept.length === map.ids.length ? map.ids : Array.from(kept, (item) => map.ids[item]);
  return {
    ids,
    servedBy: { start, items: servers.slice(0, length) },
    weight:
      map.weights.length === 0
        ? { units: weights, decimals: 0 }
        : scaleToUnits(weights, 'weight', (demand) => `item ${quote(ids[demand])}`),
    need,
    protected: guarded,
  };
}

/** Leaves out the items that need nothing, and on request those that could never lose a copy. */
function chooseItems(map: ReplicaMap, { need, allowNoSpare }: Rules): [kept: Int32Array, waived: number[]] {
  const kept = new Int32Array(map.ids.length);
  const waived: number[] = [];
  let count = 0;
  for (let item = 0; item < kept.length; item++) {
    const group = map.groupOf[item];
    const wanted = needOf(group, need);
    if (wanted < 1) continue;
    if (allowNoSpare && (group.noSpare ?? map.fullSize[item] <= wanted)) waived.push(item);
    else kept[count++] = item;
  }
  return [kept.slice(0, count), waived];
}

/** For each node: 0 if nothing involves it, 1 if only a vote or a limit does, 2 if it stores something. */
function involvement(map: ReplicaMap): Uint8Array {
  const involved = Uint8Array.from(map.nodes, ({ occupied }) => (occupied ? 2 : 0));
  for (let item = 0; item < map.ids.length; item++) {
    const level = map.groupOf[item].storesNothing ? 1 : 2;
    for (let copy = map.start[item]; copy < map.start[item + 1]; copy++)
      if (involved[map.holder[copy]] < level) involved[map.holder[copy]] = level;
  }
  return involved;
}

function unknownsOf(map: ReplicaMap, kept: Int32Array, unplaced: readonly string[]): Unknown[] {
  const isKept = new Uint8Array(map.ids.length);
  if (map.doubts.length > 0) for (const item of kept) isKept[item] = 1;
  const unknowns = map.doubts.map(({ problem, fix, nodes, items, onlyRemoval }): Unknown => {
    const locations = nodes && Array.from(nodes, (node) => map.nodes[node].id).sort();
    const demands = items?.filter((item) => isKept[item]).map((item) => map.ids[item]);
    return {
      problem,
      fix,
      ...(locations && { locations }),
      ...(demands && { demands }),
      ...(onlyRemoval && { onlyRemoval }),
    };
  });
  if (unplaced.length === 0) return unknowns;
  const problem = `no block is given for ${someOf(unplaced)}, which may be in any of them`;
  return [...unknowns, { problem, fix: 'Give every node a block, in the exports or with --locations', unplaced }];
}

function ruleAssumptions(map: ReplicaMap, waived: readonly number[], { need }: Rules): string[] {
  const said: string[] = [];
  const stricter =
    need === undefined ? undefined : map.groupOf.find((group) => !group.fixed && (group.need ?? 0) > need);
  if (stricter) {
    const own = `${stricter.kind} ${stricter.name} needs ${stricter.need}`;
    said.push(`--need ${need} replaces the system's own rule, under which ${own}.`);
  }
  if (waived.length > 0) {
    const ids = waived.map((item) => map.ids[item]);
    said.push(`--allow-no-spare waives ${counted(ids.length, 'item')} that could never lose a copy: ${someOf(ids)}.`);
  }
  return said;
}

/** Builds the network of a map, given {@link nodesFile} as adjusted. An item that is short guards the copies it has left. */
export function toNetwork(map: ReplicaMap, nodes: FullNetworkFile, rules: Rules): Built {
  if (map.nodes.length === 0 && map.ids.length === 0)
    refuse(undefined, 'the file lists no items', 'Check the step that wrote it');
  const [bare, locationOf] = withoutDemands(map, nodes);
  const [kept, waived] = chooseItems(map, rules);
  const involved = involvement(map);
  const unplaced = rules.unplaced.filter((id) => involved[map.find(id) ?? -1] > 0);
  const network = {
    ...bare,
    demands: demandsOf(map, locationOf, bare.nodes.resident, kept, rules),
    replicaMap: {
      occupied: map.nodes.filter((_, node) => involved[node] === 2).map(({ id }) => id),
      assumptions: [...map.assumptions, ...ruleAssumptions(map, waived, rules)],
      unknowns: unknownsOf(map, kept, unplaced),
    },
  };
  return { network, itemOf: kept, locationOf, waived };
}

/** The nodes that have no block, where others do. */
export function unplacedNodes(map: ReplicaMap): string[] {
  if (map.nodes.every(({ block }) => block === undefined)) return [];
  return map.nodes.filter(({ block, standsAlone }) => block === undefined && !standsAlone).map(({ id }) => id);
}
