import { idAt, type JsonObject, objectsAt, parseJson, refuse, type Warn } from '@servicecut/documents';
import { quote } from '@servicecut/errors';
import { parseQuantity } from '@servicecut/network';
import { isComment } from '../rows.js';
import { ItemGatherer, type ReplicaMap } from './replica-map.js';

export const SHARD_LINE = /^\S+ +\d+ +[prs] +(STARTED|RELOCATING|INITIALIZING|UNASSIGNED)\b|^index +shard +\S/m;
const DEFAULT_COLUMNS = ['index', 'shard', 'prirep', 'state', 'docs', 'store', 'ip', 'node'];
const ADDRESS = /^(\d+(\.\d+){3}|[\da-f]*:[\da-f:.]+)$/i;

/** Figures may be blank and node names may hold spaces, so the node is found after its address where there is one. */
function shardOf(header: string[], line: string, place: string): JsonObject {
  // These are blank for every copy that serves, and only such copies are read past their state.
  const columns = header.filter((column) => !column.startsWith('unassigned.'));
  const cells = line.split(' -> ')[0].trim().split(/\s+/);
  const shard: JsonObject = Object.fromEntries(columns.map((column, at) => [column, cells[at]]));
  const address = cells.findIndex((cell, at) => at > 3 && ADDRESS.test(cell));
  if (!/^(STARTED|RELOCATING)$/.test(String(shard.state))) return shard;
  if (columns.slice(-2).join() === 'ip,node' && address > 0)
    return { ...shard, node: cells.slice(address + 1).join(' ') };
  if (cells.length === columns.length) return shard;
  return refuse(place, 'the cells do not line up with the columns', 'Export it again with _cat/shards?format=json');
}

function shardsOf(text: string): [JsonObject, string][] {
  if (/^\s*\[/.test(text)) return objectsAt(parseJson(text), 'shards');
  const lines = [...text.split(/\r\n?|\n/).entries()].filter(([, line]) => line.trim() !== '' && !isComment(line));
  const first = lines[0]?.[1].trim().split(/\s+/) ?? [];
  const hasHeader = first.includes('shard') && first.includes('state');
  return lines
    .slice(hasHeader ? 1 : 0)
    .map(([at, line]) => [shardOf(hasHeader ? first : DEFAULT_COLUMNS, line, `line ${at + 1}`), `line ${at + 1}`]);
}

function measuresOf({ docs, store }: JsonObject): JsonObject {
  // Its kb, mb and gb are powers of 1,024.
  const bytes = /^\d+(\.\d+)?([kmgtp]?b)?$/.test(String(store))
    ? parseQuantity(String(store).replace(/([kmgtp])b$/, '$1ib'))
    : undefined;
  return { docs: /^\d+$/.test(String(docs)) ? Number(docs) : undefined, bytes };
}

/** Reads `_cat/shards`, as text or JSON. A relocating shard still serves from its old node; an initializing one does not serve yet. */
export function readCatShards(text: string, warn: Warn): ReplicaMap {
  const gatherer = new ItemGatherer();
  const measuredByPrimary = new Set<string>();
  const counts: Record<string, number> = { RELOCATING: 0, INITIALIZING: 0, UNASSIGNED: 0 };
  for (const [shard, place] of shardsOf(text)) {
    const state = String(shard.state);
    if (state !== 'STARTED' && !Object.hasOwn(counts, state)) {
      refuse(
        place,
        `expected a shard and its state, found ${quote(shard.state)}`,
        'Include index, shard, state and node',
      );
    }
    if (state !== 'STARTED') counts[state]++;
    const id = `${idAt(shard.index, place)}/${idAt(shard.shard, place)}`;
    if (state === 'STARTED' || state === 'RELOCATING') {
      // Copies differ in size and come in no fixed order, so the primary's figures stand.
      const measures = measuredByPrimary.has(id) ? undefined : measuresOf(shard);
      if (shard.prirep === 'p') measuredByPrimary.add(id);
      gatherer.add(id, [idAt(shard.node, `${place}, node`).split(' -> ')[0]], measures);
    } else gatherer.add(id, []);
  }
  const { RELOCATING, INITIALIZING, UNASSIGNED } = counts;
  if (RELOCATING > 0) warn(`${RELOCATING} relocating copies are counted on the nodes that they are leaving`);
  if (INITIALIZING + UNASSIGNED > 0)
    warn(`${INITIALIZING} initializing and ${UNASSIGNED} unassigned copies are not counted`);
  return {
    items: gatherer.items.map((item) => (item.copies.length > 0 ? item : { ...item, measures: { docs: 0, bytes: 0 } })),
  };
}
