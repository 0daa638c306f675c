import { idAt, isObject, type JsonObject, listAt, objectsAt, refuse } from '@servicecut/documents';
import { quote } from '@servicecut/errors';
import { kindOf, readCat } from './cat.js';
import { type SearchExport, type SearchNode, type ShardCopy, STATES } from './export.js';

const WHOLE_STATE = 'Export "_cluster/state" with no filter';

const entriesOf = (value: unknown): [string, JsonObject][] =>
  Object.entries(isObject(value) ? value : {}).map(([key, entry]) => [key, isObject(entry) ? entry : {}]);

function nodeOf(id: string, { name, roles, attributes }: JsonObject): SearchNode {
  const has = (...names: string[]): boolean | undefined =>
    Array.isArray(roles) ? names.some((role) => roles.includes(role)) : undefined;
  return {
    name: idAt(name, `nodes.${id}.name`),
    masterEligible: has('master', 'cluster_manager'),
    votingOnly: has('voting_only'),
    attributes: Object.fromEntries(
      Object.entries(isObject(attributes) ? attributes : {}).map(([key, value]) => [key, String(value)]),
    ),
  };
}

function copiesOf(routing: JsonObject, nodes: Map<string, SearchNode>): ShardCopy[] {
  if (!isObject(routing.indices))
    refuse('routing_table', 'it has no "indices"', 'Export "_cat/shards?format=json" instead');
  return entriesOf(routing.indices).flatMap(([index, { shards }]) =>
    Object.entries(isObject(shards) ? shards : {}).flatMap(([shard, copies]) =>
      objectsAt(copies, `routing_table.indices.${index}.shards.${shard}`).map(([copy, place]) => {
        const nameOf = (id: unknown): string | undefined =>
          id === null || id === undefined
            ? undefined
            : (nodes.get(String(id))?.name ??
              refuse(place, `the node ${quote(id)} is not among the nodes`, WHOLE_STATE));
        const state = String(copy.state);
        if (!STATES.includes(state)) refuse(place, `expected a state, found ${quote(copy.state)}`, WHOLE_STATE);
        const role = copy.searchOnly === true ? 's' : copy.primary === true ? 'p' : 'r';
        return { index, shard, role, state, node: nameOf(copy.node), target: nameOf(copy.relocating_node) };
      }),
    ),
  );
}

function clusterState(json: JsonObject): SearchExport {
  const nodes = new Map(entriesOf(json.nodes).map(([id, node]) => [id, nodeOf(id, node)]));
  const { cluster_coordination: coordination } = isObject(json.metadata) ? json.metadata : ({} as JsonObject);
  const config = isObject(coordination) ? listAt(coordination.last_committed_config, 'last_committed_config') : [];
  const present = config.flatMap((id) => nodes.get(String(id))?.name ?? []);
  return {
    clusterUuid: typeof json.cluster_uuid === 'string' ? json.cluster_uuid : undefined,
    nodes: nodes.size > 0 ? [...nodes.values()] : undefined,
    everyNode: nodes.size > 0,
    copies: isObject(json.routing_table) ? copiesOf(json.routing_table, nodes) : undefined,
    voting: config.length > 0 && nodes.size > 0 ? { seats: config.length, present } : undefined,
  };
}

export function searchFromJson(json: unknown): SearchExport | undefined {
  const kind = Array.isArray(json) && isObject(json[0]) ? kindOf(Object.keys(json[0])) : undefined;
  if (kind) return readCat(kind, objectsAt(json, kind));
  if (isObject(json) && isObject(json.error) && typeof json.status === 'number')
    refuse(
      undefined,
      `this is the server's error ${json.status}: ${quote(json.error.reason)}`,
      'Put that right, and export again',
    );
  const isState = isObject(json) && (isObject(json.routing_table) || ('cluster_name' in json && isObject(json.nodes)));
  return isState ? clusterState(json) : undefined;
}
