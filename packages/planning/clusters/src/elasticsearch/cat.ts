// The _cat APIs, once their rows are records, as they are in JSON.
import { idAt, type JsonObject, refuse } from '@servicecut/documents';
import { quote } from '@servicecut/errors';
import { type SearchExport, type SearchNode, type ShardCopy, STATES } from './export.js';

export type Rows = [row: JsonObject, place: string][];

const textOr = (value: unknown): string | undefined => (typeof value === 'string' && value !== '' ? value : undefined);

function copyOf(row: JsonObject, place: string): ShardCopy {
  const state = String(row.state);
  if (!STATES.includes(state))
    refuse(place, `expected a shard and its state, found ${quote(row.state)}`, 'Include index, shard, state and node');
  const serves = state === 'STARTED' || state === 'RELOCATING';
  // A relocating copy's node reads "old -> address id new".
  const [node, moving] = (serves ? idAt(row.node, `${place}, node`) : (textOr(row.node) ?? '')).split(' -> ');
  return {
    index: idAt(row.index, place),
    shard: idAt(row.shard, place),
    role: textOr(row.prirep),
    state,
    node: state === 'UNASSIGNED' ? undefined : textOr(node),
    target: textOr(moving?.split(' ').slice(2).join(' ')),
    docs: row.docs,
    store: row.store,
  };
}

function nodeOf(row: JsonObject, place: string): SearchNode {
  const name = idAt(row.name ?? row.n, `${place}, name`);
  const [letters, words] = [textOr(row['node.role'] ?? row.role ?? row.r), textOr(row['node.roles'])?.split(',')];
  if (letters !== undefined) return { name, masterEligible: letters.includes('m'), votingOnly: letters.includes('v') };
  return { name, masterEligible: words?.some((role) => role === 'master' || role === 'cluster_manager') };
}

/** Which API has these columns. */
export function kindOf(columns: readonly string[]): 'shards' | 'attributes' | 'nodes' | undefined {
  const has = (...names: string[]): boolean => names.some((name) => columns.includes(name));
  if (has('shard') && has('index', 'state', 'prirep') && !has('stage', 'segment')) return 'shards';
  if (has('node') && has('attr') && has('value')) return 'attributes';
  return has('name', 'n') && has('node.role', 'node.roles', 'heap.percent', 'master', 'cluster_manager')
    ? 'nodes'
    : undefined;
}

export function readCat(kind: NonNullable<ReturnType<typeof kindOf>>, rows: Rows): SearchExport {
  if (kind === 'shards') return { copies: rows.map(([row, place]) => copyOf(row, place)) };
  if (kind === 'nodes') return { nodes: rows.map(([row, place]) => nodeOf(row, place)), everyNode: true };
  return {
    nodes: rows.map(([{ node, attr, value }, place]) => ({
      name: idAt(node, `${place}, node`),
      attributes: { [idAt(attr, `${place}, attr`)]: String(value ?? '') },
    })),
  };
}
