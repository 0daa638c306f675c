import { quote, ServicecutError } from '@servicecut/errors';
import { checkList, checkObject } from '@servicecut/errors/internal';

/** Request i is for key `ids[i]` and comes from node `nodes[i]`. Both are small integers from 0. */
export interface PlacementTrace {
  readonly ids: ArrayLike<number>;
  readonly nodes: ArrayLike<number>;
}

/** Nodes or tiers. Every key is held by exactly one. All costs are in one unit, such as nanoseconds. */
export interface PlacementSystem {
  /** For each node, the cost of a request for a key that it holds. */
  readonly latencies: readonly number[];
  /** Added when the request comes from another node than the holder. With 0, the nodes are plain tiers. */
  readonly remotePenalty: number;
  /** The cost of moving one key. */
  readonly migrationCost: number;
  /** The most keys that each node holds. Defaults to Infinity. */
  readonly capacities?: readonly number[];
}

/** A checked trace and system. Keys are numbered in order of first appearance, so their names cannot matter. */
export interface Problem extends Required<PlacementSystem> {
  readonly ids: Int32Array;
  readonly nodes: Uint8Array;
  readonly keyCount: number;
  readonly nodeCount: number;
  /** The node on which each key starts. */
  readonly start: Uint8Array;
}

export const MOST_NODES = 64;
export const MOST_REQUESTS = 2 ** 27;
/** A strategy keeps 8 bytes for each key and node, and the oracle 12. */
export const MOST_CELLS = 2 ** 25;
/** Progress is reported whenever a request's position has none of these bits. */
export const PROGRESS_MASK = 0xffff;
/** Keeps every total finite. */
const MOST_COST = 1e15;

export function demand(holds: boolean, place: string, expected: string, found: unknown): void {
  if (!holds) throw new ServicecutError('bad-argument', `expected ${expected}, found ${quote(found)}`, { place });
}

export function isWhole(value: number, least: number, most: number): boolean {
  return Number.isInteger(value) && value >= least && value <= most;
}

export function checkArray(place: string, values: ArrayLike<number>): void {
  demand(typeof values === 'object' && Number.isInteger(values?.length), place, 'a list of numbers', values);
}

export function checkNodeCount(count: number): void {
  demand(isWhole(count, 2, MOST_NODES), 'nodes', `from 2 to ${MOST_NODES}`, count);
}

function checkSystem({ latencies, remotePenalty, migrationCost, capacities }: Required<PlacementSystem>): void {
  const checkCost = (place: string, cost: number): void =>
    demand(Number.isFinite(cost) && cost >= 0 && cost <= MOST_COST, place, 'a number from 0 to 1e15', cost);
  checkNodeCount(latencies.length);
  for (const latency of latencies) checkCost('latency', latency);
  checkCost('remote penalty', remotePenalty);
  checkCost('migration cost', migrationCost);
  checkList('capacities', capacities);
  demand(capacities.length === latencies.length, 'capacities', `${latencies.length} of them`, capacities.length);
  for (const room of capacities)
    demand(room === Infinity || isWhole(room, 0, Infinity), 'capacity', 'a whole number of keys', room);
}

/** Deals the keys round the nodes, passing over those that are full. */
function roundRobin(keyCount: number, capacities: readonly number[]): Uint8Array {
  const total = capacities.reduce((sum, room) => sum + room);
  if (total < keyCount) {
    throw new ServicecutError('bad-argument', `the nodes have room for ${total} keys, and there are ${keyCount}`, {
      fix: 'Raise a capacity, or add a slow node without a limit as the backing store',
    });
  }
  const room = Float64Array.from(capacities);
  const start = new Uint8Array(keyCount);
  for (let key = 0, node = 0; key < keyCount; node = (node + 1) % room.length) {
    if (room[node]-- > 0) start[key++] = node;
  }
  return start;
}

function refuseSize(problem: string): never {
  throw new ServicecutError('limit', problem, { fix: 'Use part of the trace, or a sample of its keys' });
}

export function problemOf(trace: PlacementTrace, system: PlacementSystem): Problem {
  checkObject('trace', trace);
  checkArray('trace.ids', trace.ids);
  checkArray('trace.nodes', trace.nodes);
  checkObject('system', system);
  checkList('latencies', system.latencies);
  const { latencies, remotePenalty, migrationCost, capacities = latencies.map(() => Infinity) } = system;
  const checked = { latencies, remotePenalty, migrationCost, capacities };
  checkSystem(checked);
  const [{ length }, nodeCount] = [trace.ids, latencies.length];
  demand(length > 0, 'trace', 'at least one request', length);
  demand(trace.nodes.length === length, 'trace', `${length} nodes, one for each request`, trace.nodes.length);
  if (length > MOST_REQUESTS) refuseSize(`the trace has more than ${MOST_REQUESTS} requests`);
  let greatest = 0;
  for (let at = 0; at < length; at++) {
    const id = trace.ids[at];
    const node = trace.nodes[at];
    if (!isWhole(id, 0, MOST_CELLS)) demand(false, `request ${at + 1}`, `a key from 0 to ${MOST_CELLS}`, id);
    if (!isWhole(node, 0, nodeCount - 1)) demand(false, `request ${at + 1}`, `a node from 0 to ${nodeCount - 1}`, node);
    if (id > greatest) greatest = id;
  }
  const numbers = new Int32Array(greatest + 1);
  const ids = new Int32Array(length);
  let keyCount = 0;
  for (let at = 0; at < length; at++) {
    numbers[trace.ids[at]] ||= ++keyCount;
    ids[at] = numbers[trace.ids[at]] - 1;
  }
  if (keyCount * nodeCount > MOST_CELLS) refuseSize(`${keyCount} keys times ${nodeCount} nodes is over ${MOST_CELLS}`);
  const start = roundRobin(keyCount, capacities);
  return { ...checked, ids, nodes: new Uint8Array(trace.nodes), keyCount, nodeCount, start };
}
