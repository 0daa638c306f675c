import { quote, within } from '@servicecut/errors';
import { groupByRow } from './adjacency.js';
import { scaleToUnits } from './amounts.js';
import {
  type Entry,
  fail,
  placeOfEntry,
  readAmount,
  readEach,
  readEntry,
  readFlag,
  readId,
  readList,
  readNeed,
} from './fields.js';
import { IdTable } from './id-table.js';
import type { Adjacency, Blocks, Demands, Network, Nodes } from './network.js';
import type { NetworkFile } from './network-file.js';
import { readReplicaMapFacts } from './replica-map-facts.js';
import { suggest } from './suggest.js';

const FILE_FIELDS = ['version', 'origin', 'locations', 'links', 'demands', 'blocks', 'replicaMap'];
const BLOCK_FIELDS = ['id', 'cost'];
const LOCATION_FIELDS = ['id', 'block', 'size', 'resident', 'protected', 'label'];
const DEMAND_FIELDS = ['id', 'servedBy', 'weight', 'need', 'protected'];

/**
 * Validates a network file and turns its names into indices. Nothing about `file` is trusted.
 *
 * @throws `ServicecutError` naming the entry, the cause and the fix.
 */
export function createNetwork(file: NetworkFile): Network {
  const version = (file as unknown as Entry | null)?.version;
  if (version !== undefined && version !== 1) {
    fail('version', `this release reads version 1, not ${quote(version)}`, 'Upgrade servicecut, or write "version": 1');
  }
  const top = readEntry(file, FILE_FIELDS);
  const origins = Array.isArray(top.origin) ? top.origin : [readId(top.origin, 'origin')];
  if (origins.length === 0) fail('origin', 'the list is empty', 'Name at least one origin');
  const locations = readList(top.locations, 'locations');
  const nodeIds = new IdTable(locations.length + origins.length);
  const optionalList = (name: string): unknown[] => (top[name] === undefined ? [] : readList(top[name], name));
  const blockIds = new IdTable(locations.length);
  const network = {
    locationCount: locations.length,
    nodes: readNodes(locations, origins, nodeIds, blockIds),
    blocks: readBlocks(optionalList('blocks'), blockIds),
    links: readLinks(optionalList('links'), nodeIds),
    demands: readDemands(optionalList('demands'), nodeIds),
  };
  if (top.replicaMap === undefined) return network;
  return { ...network, replicaMap: within('replicaMap', () => readReplicaMapFacts(top.replicaMap, network)) };
}

function addUnique(table: IdTable, id: string, listName: string): void {
  const expected = table.ids.length;
  const index = table.intern(id);
  if (index !== expected) fail(undefined, `the id repeats ${listName}[${index}]`, 'Rename one, or merge the two');
}

function readNodes(locations: unknown[], origins: unknown[], nodeIds: IdTable, blockIds: IdTable): Nodes {
  const count = locations.length + origins.length;
  const block = new Int32Array(count).fill(-1);
  const size = new Float64Array(count);
  const resident = new Uint8Array(count).fill(1);
  const isProtected = new Uint8Array(count);
  let labels: (string | undefined)[] | undefined;
  readEach(locations, 'locations', (value, node) => {
    const entry = readEntry(value, LOCATION_FIELDS);
    const id = readId(entry.id, 'id');
    addUnique(nodeIds, id, 'locations');
    block[node] = blockIds.intern(entry.block === undefined ? id : readId(entry.block, 'block'));
    size[node] = readAmount(entry.size, 'size');
    resident[node] = readFlag(entry.resident, 'resident', 1);
    isProtected[node] = readFlag(entry.protected, 'protected', 0);
    if (entry.label === undefined) return;
    labels ??= new Array(count).fill(undefined);
    labels[node] = readId(entry.label, 'label');
  });
  for (const origin of origins) {
    const id = readId(origin, 'origin');
    const index = nodeIds.indexOf(id);
    if (index >= locations.length) fail('origin', `${quote(id)} is listed twice`, 'List it once');
    if (index >= 0) fail(`locations[${index}]`, `${quote(id)} is the origin`, 'Remove it: an origin is not a location');
    nodeIds.intern(id);
  }
  const sizes = scaleToUnits(size, 'size', (node) => placeOfEntry(locations, 'locations', node));
  return { ids: nodeIds.ids, block, size: sizes, resident, protected: isProtected, ...(labels && { labels }) };
}

function readBlocks(entries: unknown[], blockIds: IdTable): Blocks {
  const { ids } = blockIds;
  const listed = new IdTable(entries.length);
  const cost = new Float64Array(ids.length).fill(1);
  readEach(entries, 'blocks', (value) => {
    const entry = readEntry(value, BLOCK_FIELDS);
    const id = readId(entry.id, 'id');
    addUnique(listed, id, 'blocks');
    const block = blockIds.indexOf(id);
    if (block < 0) fail(undefined, 'no location is in this block', suggest(id, ids, 'Remove it or correct it'));
    cost[block] = readAmount(entry.cost, 'cost');
  });
  return { ids, cost: scaleToUnits(cost, 'cost', (block) => `block ${quote(ids[block])}`) };
}

function readNode(value: unknown, field: string | undefined, nodeIds: IdTable): number {
  const id = readId(value, field);
  const node = nodeIds.indexOf(id);
  if (node >= 0) return node;
  return fail(field, `unknown id ${quote(id)}`, suggest(id, nodeIds.ids, 'Add it to "locations" or correct it'));
}

function readLinks(links: unknown[], nodeIds: IdTable): Adjacency {
  const from = new Int32Array(links.length);
  const to = new Int32Array(links.length);
  readEach(links, 'links', (link, index) => {
    if (!Array.isArray(link) || link.length !== 2) fail(undefined, 'a link is a pair of ids', 'Write ["from", "to"]');
    from[index] = readNode(link[0], undefined, nodeIds);
    to[index] = readNode(link[1], undefined, nodeIds);
  });
  return groupByRow(nodeIds.ids.length, from, to);
}

function readDemands(demands: unknown[], nodeIds: IdTable): Demands {
  const demandIds = new IdTable(demands.length);
  const start = new Int32Array(demands.length + 1);
  const servers: number[] = [];
  const lastServed = new Int32Array(nodeIds.ids.length).fill(-1);
  const weight = new Float64Array(demands.length);
  const need = new Int32Array(demands.length);
  const isProtected = new Uint8Array(demands.length);
  readEach(demands, 'demands', (value, demand) => {
    const entry = readEntry(value, DEMAND_FIELDS);
    addUnique(demandIds, readId(entry.id, 'id'), 'demands');
    for (const id of readList(entry.servedBy, 'servedBy')) {
      const node = readNode(id, 'servedBy', nodeIds);
      if (lastServed[node] !== demand) servers.push(node);
      lastServed[node] = demand;
    }
    start[demand + 1] = servers.length;
    weight[demand] = readAmount(entry.weight, 'weight');
    need[demand] = readNeed(entry.need);
    isProtected[demand] = readFlag(entry.protected, 'protected', 0);
  });
  return {
    ids: demandIds.ids,
    servedBy: { start, items: new Int32Array(servers) },
    weight: scaleToUnits(weight, 'weight', (demand) => placeOfEntry(demands, 'demands', demand)),
    need,
    protected: isProtected,
  };
}
