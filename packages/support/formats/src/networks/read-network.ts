import type { Cluster } from '@servicecut/clusters';
import { guardShortItems, type Recognised, recognise, SYSTEMS } from '@servicecut/clusters/internal';
import { refuse, Source, type Warn } from '@servicecut/documents';
import { badArgument, quote, ServicecutError, within } from '@servicecut/errors';
import { createNetwork, graphToNetworkFile, type Network, type NetworkFile, toNetworkFile } from '@servicecut/network';
import { decodeText } from '../text/decode.js';
import { Adjustments } from './adjustments.js';
import { detectFormat, refuseUnreadable } from './detect.js';
import type { GraphFormat, NetworkFileFormat } from './format.js';
import { checkOptions, isContent, type NamedInput, type ReadNetworkOptions, refuseUnused } from './options.js';
import { FILE_FORMATS, NETWORK_FORMAT_NAMES } from './registry.js';
import { readExports, readReplicaTable } from './replicas/read-replicas.js';
import { isTreeAlone, recogniseTree, TREE_TITLE } from './replicas/tree.js';

/** A network, and all that should be said beside any answer about it. */
export interface Reading {
  readonly network: Network;
  /** Present if the inputs are a cluster's exports. */
  readonly cluster?: Cluster;
  /** What was taken for granted, a sentence each. */
  readonly assumptions: readonly string[];
  /** What was passed over, looks wrong or is not known. */
  readonly warnings: readonly string[];
}

function fileOf(source: Source, format: NetworkFileFormat | GraphFormat, options: ReadNetworkOptions): NetworkFile {
  if (format.kind === 'network') {
    refuseUnused(
      options,
      'a network file',
      'origin',
      'undirected',
      'blockBy',
      'weightBy',
      'sizeBy',
      'need',
      'tree',
      'allowNoSpare',
    );
    return format.read(source);
  }
  refuseUnused(options, 'a graph', 'need', 'tree', 'allowNoSpare');
  const [graph, { origin }] = [format.read(source), options];
  if (origin === undefined) {
    const fix = 'Add --origin with its id or label, or --need for a replica map';
    refuse(undefined, 'a graph file does not say which node is the origin', fix);
  }
  return graphToNetworkFile(graph, { ...options, origin, onWarning: source.warn });
}

function readFile(source: Source, format: NetworkFileFormat | GraphFormat, adjustments: Adjustments): Network {
  let network = within(source.name, () => createNetwork(fileOf(source, format, adjustments.rest)));
  if (adjustments.changeLocations || adjustments.changeDemands) {
    const file = toNetworkFile(network);
    adjustments.toLocations(file, format.kind === 'graph');
    adjustments.toDemands(file, format.kind === 'graph');
    network = within(adjustments.place ?? source.name, () => createNetwork(file));
    if (network.replicaMap) network = guardShortItems(network);
  }
  const { demands } = network;
  return adjustments.rest.protectAll
    ? { ...network, demands: { ...demands, protected: demands.protected.map(() => 1) } }
    : network;
}

/** Sorts the files into a cluster's exports and the rest. `--format` speaks of the main inputs, never of `--tree`. */
function sortOut(sources: Source[], tree: Source | undefined, format: string | undefined): [Recognised[], Source[]] {
  const forced = SYSTEMS.filter(({ name }) => name === format);
  const [exports, others]: [Recognised[], Source[]] = [[], []];
  for (const source of sources) {
    const isAlone = format !== undefined && forced.length === 0 && sources.length === 1;
    const found = isAlone ? undefined : recognise(source, forced.length > 0 ? forced : SYSTEMS);
    if (found) exports.push(found);
    else others.push(source);
  }
  if (forced.length > 0 && others.length > 0) refuseStray(others[0], forced[0].title);
  if (tree) exports.push(recogniseTree(tree) ?? refuseStray(tree, TREE_TITLE));
  return [exports, others];
}

/** Refuses a file among a cluster's exports, for what it is if that is known. */
function refuseStray(source: Source, title: string): never {
  return within(source.name, () => {
    refuseUnreadable(source);
    const fix = "Only a cluster's exports can be given together; a table goes in --locations or --demands";
    return refuse(undefined, `this is not an export of ${title} that can be read`, fix);
  });
}

function refuseUnknownFormat(name: string): never {
  throw new ServicecutError('bad-argument', `unknown format ${quote(name)}`, {
    fix: `Use one of ${NETWORK_FORMAT_NAMES.join(', ')}`,
  });
}

function read(
  sources: Source[],
  tree: Source | undefined,
  adjustments: Adjustments,
  warn: Warn,
): Pick<Reading, 'network' | 'cluster'> {
  const { format: chosen, origin, need } = adjustments.rest;
  const [exports, others] = sortOut(sources, tree, chosen);
  if (others.length === 0) {
    const cluster = readExports(exports, adjustments, warn);
    return { network: cluster.network, cluster };
  }
  const [source] = others;
  const title = exports[0]?.system.title ?? 'a cluster';
  if (others.length > 1 || !exports.every(isTreeAlone)) refuseStray(others[others.length - 1], title);
  const name =
    chosen ??
    within(source.name, () => detectFormat(source, origin === undefined && (exports.length > 0 || need !== undefined)));
  const format = FILE_FORMATS.get(name);
  if (format?.kind !== 'replicas' && sources.length > 1) refuseStray(source, title);
  if (!format) return within(source.name, () => refuseUnknownFormat(name));
  if (format.kind !== 'replicas') return { network: readFile(source, format, adjustments) };
  const { items } = within(source.name, () => format.read(source));
  return { network: readReplicaTable(source, items, exports, adjustments) };
}

/**
 * Reads a network, or several exports of one cluster in any order, from text or uncompressed bytes.
 * Formats and encodings are recognised by content.
 */
export function readInputs(inputs: readonly NamedInput[], options: ReadNetworkOptions = {}): Reading {
  if (!Array.isArray(inputs) || inputs.length === 0 || !inputs.every((input) => isContent(input?.content)))
    throw badArgument('inputs', 'a list of { name, content }', inputs);
  checkOptions(options);
  const warnings: string[] = [];
  const warn = (message: string): void => {
    warnings.push(message);
    options.onWarning?.(message);
  };
  const open = ({ name, content }: NamedInput): Source => {
    const about = (message: string): void => warn(`${name}: ${message}`);
    const text =
      typeof content === 'string' ? content.replace(/^\ufeff/, '') : within(name, () => decodeText(content, about));
    return new Source(name, text, about);
  };
  const adjustments = new Adjustments(options, open);
  const { network, cluster } = read(inputs.map(open), options.tree && open(options.tree), adjustments, warn);
  for (const { problem, fix, onlyRemoval } of network.replicaMap?.unknowns ?? [])
    if (!onlyRemoval) warn(`${problem}. ${fix}`);
  if (network.demands.ids.length === 0 && !network.replicaMap)
    warn(`${inputs[0].name}: the network has no demands, so every impact is 0`);
  return {
    network,
    cluster,
    assumptions: [...(network.replicaMap?.assumptions ?? []), ...adjustments.assumptions],
    warnings,
  };
}

/** As {@link readInputs}, giving the network alone. `onWarning` hears the assumptions too. */
export function readNetwork(
  input: string | Uint8Array | readonly NamedInput[],
  options: ReadNetworkOptions = {},
): Network {
  if (!isContent(input) && !Array.isArray(input))
    throw badArgument('input', 'text or bytes', input, 'For parsed JSON, use createNetwork');
  const inputs = Array.isArray(input) ? input : [{ name: options?.name ?? 'input', content: input }];
  const { network, assumptions } = readInputs(inputs, options);
  for (const sentence of assumptions) options.onWarning?.(sentence);
  return network;
}
