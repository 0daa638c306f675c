import { parseJson, refuse } from '@servicecut/documents';
import { badArgument, within } from '@servicecut/errors';
import { checkObject } from '@servicecut/errors/internal';
import { createNetwork, type Network, toNetworkFile } from '@servicecut/network';
import { decodeText } from '../decode.js';
import { readDemandTrace } from '../demand-trace.js';
import { type ReadNetworkOptions, readNetwork } from '../read-network.js';
import { TrafficCounter } from '../traffic.js';
import { inputError, nameOfInput, readInput, streamInput } from './input.js';
import { streamLines } from './lines.js';

/** As {@link ReadNetworkOptions}, but with paths where that has content. */
export interface LoadNetworkOptions extends Omit<ReadNetworkOptions, 'locations' | 'demands' | 'tree' | 'name'> {
  readonly locations?: string;
  readonly demands?: string;
  readonly tree?: string;
  /** A log whose requests become the demands' weights. `weightBy` is then `count`, the default, or `bytes`. */
  readonly requests?: string;
  /** The field of that log that names the demand. By default, the one whose values do. */
  readonly requestKey?: string;
}

async function weighByTraffic(network: Network, path: string, options: LoadNetworkOptions): Promise<Network> {
  const warn = (message: string): void => options.onWarning?.(`${nameOfInput(path)}: ${message}`);
  try {
    const counter = new TrafficCounter(network.demands.ids, options);
    for await (const lines of streamLines(streamInput(path), warn)) counter.add(lines);
    const weights = counter.finish(warn);
    const file = toNetworkFile(network);
    return createNetwork({ ...file, demands: file.demands.map((demand, at) => ({ ...demand, weight: weights[at] })) });
  } catch (error) {
    throw inputError(error, path);
  }
}

/** Reads a network from a file, compressed or not, or from standard input for `-`. Errors name the file. */
export async function loadNetwork(path: string, options: LoadNetworkOptions = {}): Promise<Network> {
  checkObject('options', options);
  if (typeof path !== 'string') throw badArgument('path', 'a path', path);
  for (const name of ['locations', 'demands', 'tree', 'requests'] as const)
    if (options[name] !== undefined && typeof options[name] !== 'string')
      throw badArgument(name, 'a path', options[name]);
  if (options.requestKey !== undefined && options.requests === undefined)
    refuse(undefined, '--request-key has nothing to apply to', 'Drop it, or give a log with --requests');
  const bytes = await readInput(path);
  const beside = async (name?: string): Promise<ReadNetworkOptions['tree']> =>
    name === undefined ? undefined : { name: nameOfInput(name), content: await readInput(name) };
  const network = readNetwork(bytes, {
    ...options,
    name: nameOfInput(path),
    weightBy: options.requests === undefined ? options.weightBy : undefined,
    locations: await beside(options.locations),
    demands: await beside(options.demands),
    tree: await beside(options.tree),
  });
  return options.requests === undefined ? network : weighByTraffic(network, options.requests, options);
}

/** Reads requests for a network's demands: one id a line. */
export async function loadDemandTrace(path: string, network: Network): Promise<string[]> {
  const bytes = await readInput(path);
  return within(nameOfInput(path), () => readDemandTrace(decodeText(bytes), network));
}

/** Reads a JSON file, such as a certificate, with the same care as {@link loadNetwork}. */
export async function loadJson(path: string): Promise<unknown> {
  const bytes = await readInput(path);
  return within(nameOfInput(path), () => parseJson(decodeText(bytes)));
}
