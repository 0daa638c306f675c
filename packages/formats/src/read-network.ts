import { isObject, type JsonObject, refuse, type Warn } from '@servicecut/documents';
import { badArgument, quote, ServicecutError, within } from '@servicecut/errors';
import { checkObject } from '@servicecut/errors/internal';
import {
  createNetwork,
  type FullNetworkFile,
  type GraphOptions,
  graphToNetworkFile,
  type LocationEntry,
  type Network,
  type NetworkFile,
  type PlainGraph,
  toNetworkFile,
} from '@servicecut/network';
import { decodeText } from './decode.js';
import { detectFormat, type NetworkFormat, Source } from './detect.js';
import { readAsRelationships, readEdgeList } from './graphs/edge-list.js';
import { readGexf } from './graphs/gexf.js';
import { readGml } from './graphs/gml.js';
import { readGraphml } from './graphs/graphml.js';
import { readGraphologyJson, readNodeLink } from './graphs/json-graphs.js';
import { readOsdTree, readPgDump, withOsdNames, withoutMissingShards } from './replicas/ceph.js';
import { readCatShards } from './replicas/elasticsearch.js';
import { readKafka } from './replicas/kafka.js';
import { readReplicaLists, readReplicaRows } from './replicas/lists.js';
import { type ReplicaMap, replicasToFile } from './replicas/replica-map.js';
import { applyMarks } from './tables/marks.js';
import type { DecimalMark } from './tables/numbers.js';
import { applyDemands, applyLocations, readDemandSheet, readLocationSheet } from './tables/overlay.js';

/** Text or uncompressed bytes, and what messages should call them. */
export interface NamedInput {
  readonly name: string;
  readonly content: string | Uint8Array;
}

/** How to read a network. Graph files need `origin`. An option that the input has no use for is an error. */
export interface ReadNetworkOptions extends Partial<GraphOptions> {
  /** What messages call the input. */
  readonly name?: string;
  /** Overrules what the content suggests. */
  readonly format?: NetworkFormat;
  /** For a replica map: how many copies each item needs. */
  readonly need?: number;
  /** For a replica map of Ceph: `ceph osd tree` JSON. `blockBy` is then a type of bucket, `host` by default. */
  readonly tree?: NamedInput;
  /** Tables that add to the network. `blockBy`, `sizeBy` and `weightBy` may name their columns. */
  readonly locations?: NamedInput;
  readonly demands?: NamedInput;
  /** The decimal mark of those tables, where they do not show it themselves. */
  readonly decimal?: DecimalMark;
  /** Blocks, locations and demands to protect. */
  readonly protect?: readonly string[];
  /** Blocks and locations that are out already. */
  readonly down?: readonly string[];
}

const objectOf = ({ json }: Source): JsonObject =>
  isObject(json) ? json : refuse(undefined, 'expected a JSON object', 'Check --format');

const GRAPH_READERS = new Map<string, (source: Source) => PlainGraph>([
  ['graphml', ({ text, warn }) => readGraphml(text, warn)],
  ['gml', ({ text }) => readGml(text)],
  ['gexf', ({ text, warn }) => readGexf(text, warn)],
  ['graphology', (source) => readGraphologyJson(objectOf(source))],
  ['node-link', (source) => readNodeLink(objectOf(source), source.warn)],
  ['edges', ({ text, warn }) => readEdgeList(text, warn)],
  ['as-rel', ({ text, warn }) => readAsRelationships(text, warn)],
]);

const REPLICA_READERS = new Map<string, (source: Source) => ReplicaMap>([
  ['replicas', ({ text, warn }) => withoutMissingShards(readReplicaRows(text, warn), warn)],
  ['replica-lists', ({ text, warn }) => withoutMissingShards(readReplicaLists(text, warn), warn)],
  ['ceph', ({ json, warn }) => withOsdNames(withoutMissingShards(readPgDump(json, warn), warn))],
  ['kafka', ({ json }) => readKafka(json)],
  ['elasticsearch', ({ text, warn }) => readCatShards(text, warn)],
]);

function refuseUnused(options: ReadNetworkOptions, kind: string, ...names: (keyof ReadNetworkOptions)[]): void {
  const name = names.find((each) => options[each] !== undefined && options[each] !== false);
  if (name)
    refuse(
      undefined,
      `--${name.replace('By', '-by')} has nothing to apply to in ${kind}`,
      'Drop it, or check --format and the tables',
    );
}

function readReplicas(
  map: ReplicaMap,
  options: ReadNetworkOptions,
  osds: LocationEntry[] | undefined,
  warn: Warn,
): FullNetworkFile {
  refuseUnused(options, 'a replica map', 'origin', 'undirected', 'sizeBy');
  if (!osds) {
    refuseUnused(options, 'a replica map without --tree', 'blockBy');
    return replicasToFile(map, options, warn);
  }
  const named = withOsdNames(map);
  const known = new Set(osds.map(({ id }) => id));
  for (const { id, copies } of named.items) {
    const stranger = copies.find((osd) => !known.has(osd));
    if (stranger)
      refuse(
        `item ${quote(id)}`,
        `${quote(stranger)} is not in the tree`,
        'Export both from the same cluster at the same time',
      );
  }
  return replicasToFile({ ...named, locations: osds }, options, warn);
}

function readBase(
  source: Source,
  options: ReadNetworkOptions,
  osds?: LocationEntry[],
): [file: NetworkFile, isGraph: boolean] {
  const { origin, need, tree } = options;
  const format = options.format ?? detectFormat(source, origin === undefined && (need ?? tree) !== undefined);
  const [readGraph, readMap] = [GRAPH_READERS.get(format), REPLICA_READERS.get(format)];
  if (readMap) return [readReplicas(readMap(source), options, osds, source.warn), false];
  if (format === 'network') {
    refuseUnused(options, 'a network file', 'origin', 'undirected', 'blockBy', 'weightBy', 'sizeBy', 'need', 'tree');
    return [source.json as NetworkFile, false];
  }
  if (!readGraph) {
    const fix = `Use one of ${['network', ...GRAPH_READERS.keys(), ...REPLICA_READERS.keys()].join(', ')}`;
    throw new ServicecutError('bad-argument', `unknown format ${quote(format)}`, { fix });
  }
  refuseUnused(options, 'a graph', 'need', 'tree');
  const graph = readGraph(source);
  if (origin === undefined) {
    refuse(
      undefined,
      'a graph file does not say which node is the origin',
      'Add --origin with its id or label, or --need for a replica map',
    );
  }
  return [graphToNetworkFile(graph, { ...options, origin, onWarning: source.warn }), true];
}

function checkArguments(input: unknown, options: ReadNetworkOptions): void {
  const isContent = (value: unknown): boolean => typeof value === 'string' || ArrayBuffer.isView(value);
  if (!isContent(input)) throw badArgument('input', 'text or bytes', input, 'For parsed JSON, use createNetwork');
  checkObject('options', options);
  const { locations, demands, tree, protect = [], down = [], decimal = 'point', blockBy, sizeBy, weightBy } = options;
  for (const [name, table] of Object.entries({ locations, demands, tree }))
    if (table !== undefined && !isContent(table?.content)) throw badArgument(name, '{ name, content }', table);
  for (const [name, ids] of Object.entries({ protect, down }))
    if (!Array.isArray(ids) || ids.some((id) => typeof id !== 'string')) throw badArgument(name, 'a list of ids', ids);
  for (const [name, column] of Object.entries({ blockBy, sizeBy, weightBy }))
    if (column !== undefined && typeof column !== 'string') throw badArgument(name, 'a name', column);
  if (decimal !== 'point' && decimal !== 'comma') throw badArgument('decimal', '"point" or "comma"', decimal);
}

/** Reads a network from text or uncompressed bytes, recognising the format and the encoding by content. */
export function readNetwork(input: string | Uint8Array, options: ReadNetworkOptions = {}): Network {
  checkArguments(input, options);
  const { name = 'input', locations, demands, tree, protect = [], down = [] } = options;
  const warnAbout =
    (about: string): Warn =>
    (message) =>
      options.onWarning?.(`${about}: ${message}`);
  const read = <Value>({ name: about, content }: NamedInput, parse: (text: string, warn: Warn) => Value): Value =>
    within(about, () =>
      parse(
        typeof content === 'string' ? content.replace(/^\ufeff/, '') : decodeText(content, warnAbout(about)),
        warnAbout(about),
      ),
    );

  const locationSheet = locations && read(locations, (text, warn) => readLocationSheet(text, options, warn));
  const demandSheet = demands && read(demands, (text, warn) => readDemandSheet(text, options, warn));
  // An attribute that a table provides is not asked of the main file.
  const rest = {
    ...options,
    blockBy: locationSheet?.has('block') ? undefined : options.blockBy,
    sizeBy: locationSheet?.has('size') ? undefined : options.sizeBy,
    weightBy: locationSheet?.has('weight') || demandSheet?.has('weight') ? undefined : options.weightBy,
  };
  const osds =
    tree && read(tree, (text, warn) => readOsdTree(new Source(text, warn).json, rest.blockBy ?? 'host', warn));
  const [base, isGraph] = read({ name, content: input }, (text, warn) => readBase(new Source(text, warn), rest, osds));
  let network = within(name, () => createNetwork(base));
  if (locationSheet || demandSheet || protect.length + down.length > 0) {
    const file = toNetworkFile(network);
    if (locationSheet)
      within(locations.name, () => applyLocations(file, locationSheet, isGraph, warnAbout(locations.name)));
    if (demandSheet) within(demands.name, () => applyDemands(file, demandSheet, isGraph));
    applyMarks(file, protect, down);
    network = within((demands ?? locations)?.name ?? name, () => createNetwork(file));
  }
  if (network.demands.ids.length === 0) warnAbout(name)('the network has no demands, so every impact is 0');
  return network;
}
