// The nodes, their attributes, and the quorum of masters.
import { quote } from '@servicecut/errors';
import type { Place } from '../cluster.js';
import { refuseBlockBy, refuseIncomplete, refuseMismatch } from '../exports.js';
import { addQuorum, assumeNoQuorum } from '../quorum.js';
import { COUNTED, type ReplicaMap } from '../replica-map.js';
import type { Named } from '../system.js';
import type { SearchExport, SearchNode } from './export.js';

type Part = Named<SearchExport>;

/** Attributes are named by whoever set the cluster up. These are the usual names, the most telling first. */
const ZONES = [/^zone$/, /(^|[._-])zone([._-]?id)?$/, /(^|[._-])rack([._-]?id)?$/];

function placeNodes(map: ReplicaMap, listings: readonly SearchNode[][]): void {
  map.places = (): Place[] => {
    const nodes = listings.flat();
    const known = [...new Set(nodes.flatMap(({ attributes = {} }) => Object.keys(attributes)))];
    const [key] = ZONES.flatMap((pattern) => known.filter((name) => pattern.test(name)));
    const zones = new Map<string, string>();
    for (const { name, attributes } of nodes) if (attributes?.[key]) zones.set(name, attributes[key]);
    return map.nodes.map(({ id }) => ({ zone: zones.get(id) }));
  };
}

export function addNodes(map: ReplicaMap, parts: readonly Part[], blockBy: string | undefined): void {
  const full = parts.filter(({ everyNode }) => everyNode);
  for (const { name } of full[0]?.nodes ?? []) map.node(name);
  map.listsEveryNode = full.length > 0;
  placeNodes(
    map,
    parts.map(({ nodes = [] }) => nodes),
  );
  for (const { file, nodes = [], everyNode } of parts) {
    const stranger = map.listsEveryNode ? nodes.find(({ name }) => map.find(name) === undefined) : undefined;
    if (stranger || (everyNode && nodes.length !== full[0].nodes?.length))
      refuseMismatch(
        [full[0].file, file],
        `they list different nodes${stranger ? `, such as ${quote(stranger.name)}` : ''}`,
      );
    for (const { name, attributes = {} } of nodes) {
      const node = map.nodes[map.node(name)];
      if (blockBy !== undefined && Object.hasOwn(attributes, blockBy)) node.block = attributes[blockBy] || undefined;
    }
  }
  if (blockBy === undefined || map.nodes.some(({ block }) => block)) return;
  const known = parts.flatMap(({ nodes = [] }) => nodes.flatMap(({ attributes = {} }) => Object.keys(attributes)));
  if (known.length === 0) refuseIncomplete(`no export gives the nodes' ${blockBy}`, 'Add "_cat/nodeattrs?format=json"');
  refuseBlockBy(blockBy, "the nodes' attributes", known);
}

export function addMasters(map: ReplicaMap, parts: readonly Part[]): void {
  const nodes = parts.flatMap((part) => part.nodes ?? []);
  const namesOf = (wanted: (node: SearchNode) => unknown): Set<string> =>
    new Set(nodes.filter(wanted).map(({ name }) => name));
  const [eligible, votingOnly] = [namesOf((node) => node.masterEligible), namesOf((node) => node.votingOnly)];
  const voting = parts.find((part) => part.voting)?.voting;
  if (!voting && eligible.size === 0) {
    assumeNoQuorum(map, 'masters', '_cluster/state');
    return;
  }
  if (!voting)
    map.assumptions.push(
      'The master-eligible nodes listed are taken to be all the voters. "_cluster/state" names them.',
    );
  addQuorum(
    map,
    'masters',
    voting?.seats ?? eligible.size,
    Array.from(voting?.present ?? eligible, (name) => map.node(name)),
  );
  const electable = [...eligible].filter((name) => !votingOnly.has(name));
  if (votingOnly.size === 0) return;
  const describe = (): string => 'only voting-only nodes would be left, and none of those can be elected master';
  const group = { kind: 'quorum', name: 'electable masters', need: 1, fixed: true, storesNothing: true, describe };
  map.item('an electable master', group, electable.length);
  for (const name of electable) map.hold(map.node(name), COUNTED);
}
