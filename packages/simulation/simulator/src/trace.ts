import { badArgument, ServicecutError } from '@servicecut/errors';
import { checkIterable } from '@servicecut/errors/internal';
import { grown } from '@servicecut/policies/internal';

/** Some requests. Keys are numbered from 0 in order of first appearance. For delayed hits, -1 is an idle step. */
export interface TraceBatch {
  readonly ids: Int32Array;
  /** Each request's bytes and its time in seconds, where the trace has them. */
  readonly sizes?: Float64Array;
  readonly times?: Float64Array;
  /** 0 for a read, 1 for a write, 2 for a delete, and 3 for a change of TTL alone. Without them, all are reads. */
  readonly operations?: Uint8Array;
  /** With times: the seconds that each object is given to live, Infinity for ever, or 0 if the row does not say. */
  readonly ttls?: Float64Array;
  /** In place of the ids, and for a sampled curve only: each key's hash, from 0 up to 1. */
  readonly hashes?: Float64Array;
}

export const READ = 0;
export const WRITE = 1;
export const DELETE = 2;
export const SET_TTL = 3;

/** What a batch may have besides its ids. */
export const DETAILS = ['sizes', 'times', 'operations', 'ttls', 'hashes'] as const;

/** Some of a batch's rows, without a copy. */
export function sliceOf(batch: TraceBatch, from: number, end?: number): TraceBatch {
  const details = DETAILS.map((name) => [name, batch[name]?.subarray(from, end)]);
  return { ids: batch.ids.subarray(from, end), ...Object.fromEntries(details) };
}

export function copyOf(batch: TraceBatch): TraceBatch {
  return { ids: batch.ids.slice(), ...Object.fromEntries(DETAILS.map((name) => [name, batch[name]?.slice()])) };
}

export function refuseUnsized(): never {
  throw new ServicecutError('bad-argument', 'a capacity in bytes needs a trace with sizes', {
    fix: 'Count objects, or name the size column',
  });
}

/** A trace as it is read or generated. A batch may be kept: its arrays are not used again. */
export type Trace = Iterable<TraceBatch> | AsyncIterable<TraceBatch>;

/** Typed arrays are indexed by 32-bit integers here. */
export const MOST_HELD_REQUESTS: number = 2 ** 30;

/**
 * A trace of any keys, such as strings, for a program that has its requests in memory.
 *
 * @example
 * ```js
 * import { traceOf } from '@servicecut/simulator';
 *
 * const [batch] = traceOf(['/home', '/cart', '/home']);
 * console.log([...batch.ids]); // => [ 0, 1, 0 ]
 * ```
 */
export function traceOf(keys: Iterable<unknown>): TraceBatch[] {
  checkIterable('keys', keys);
  const numbers = new Map<unknown, number>();
  return [{ ids: Int32Array.from(keys, (key) => numbers.get(key) ?? numbers.set(key, numbers.size).size - 1) }];
}

export function checkTrace(trace: unknown): void {
  if (!(Symbol.asyncIterator in Object(trace))) checkIterable('trace', trace);
}

/** Catches a list of keys given where a trace belongs. */
export function checkBatch(batch: TraceBatch, { withHashes = false } = {}): void {
  if (!batch?.ids) throw badArgument('trace', 'a batch of requests', batch, 'Make a trace from keys with traceOf');
  if (!ArrayBuffer.isView(batch.ids)) throw badArgument('ids', 'an Int32Array', batch.ids);
  for (const name of DETAILS) {
    const values = batch[name];
    if (values !== undefined && !(ArrayBuffer.isView(values) && values.length === batch.ids.length))
      throw badArgument(name, `a ${name === 'operations' ? 'Uint8' : 'Float64'}Array as long as ids`, values);
  }
  if (batch.operations?.some((operation) => operation > SET_TTL))
    throw badArgument('operations', `numbers from 0 to ${SET_TTL}`, batch.operations);
  if (batch.ttls && !batch.times) throw badArgument('times', 'a time for each TTL', batch.times);
  if (batch.hashes && !withHashes)
    throw new ServicecutError('bad-argument', 'hashed keys suit only a sampled curve', {
      fix: 'Read the trace without withHashes',
    });
}

/** A generated trace says how long it is. Any other gives 0. */
export function statedLength(trace: Trace): number {
  return (trace as { requests?: number }).requests ?? 0;
}

export function checkHeld(requests: number, most: number): void {
  if (requests <= most) return;
  throw new ServicecutError('limit', `this works on the whole trace at once, and takes at most ${most} requests`, {
    fix: 'Use part of it',
  });
}

/**
 * Reads a whole trace into memory, for what needs to see the future.
 *
 * @example
 * ```js
 * import { holdTrace, workload } from '@servicecut/simulator';
 *
 * const batches = await holdTrace(workload('loop:keys=3:requests=5'));
 * console.log([...batches[0].ids]); // => [ 0, 1, 2, 0, 1 ]
 * ```
 */
export async function holdTrace(trace: Trace, mostRequests: number = MOST_HELD_REQUESTS): Promise<TraceBatch[]> {
  checkTrace(trace);
  if (!(typeof mostRequests === 'number' && mostRequests >= 0))
    throw badArgument('mostRequests', 'a count', mostRequests);
  checkHeld(statedLength(trace), mostRequests);
  const batches: TraceBatch[] = [];
  let requests = 0;
  for await (const batch of trace) {
    checkBatch(batch);
    requests += batch.ids.length;
    checkHeld(requests, mostRequests);
    batches.push(batch);
  }
  return batches;
}

/** For each row, the position of its key's next read, or -1 if a write, a delete or nothing comes first. Negative ids are idle steps. */
export function nextRequests(batches: readonly TraceBatch[]): Int32Array {
  const next = new Int32Array(batches.reduce((sum, { ids }) => sum + ids.length, 0)).fill(-1);
  let lastPlusOne = new Int32Array(0);
  let position = 0;
  for (const { ids, operations } of batches) {
    for (let at = 0; at < ids.length; at++, position++) {
      const id = ids[at];
      const operation = operations === undefined ? READ : operations[at];
      if (id < 0 || operation === SET_TTL) continue;
      lastPlusOne = grown(lastPlusOne, id + 1);
      if (lastPlusOne[id] > 0 && operation === READ) next[lastPlusOne[id] - 1] = position;
      lastPlusOne[id] = position + 1;
    }
  }
  return next;
}

/**
 * How often each key is requested. Its length is the working set.
 *
 * @example
 * ```js
 * import { requestCounts, traceOf } from '@servicecut/simulator';
 *
 * console.log([...(await requestCounts(traceOf('abaca')))]); // => [ 3, 1, 1 ]
 * ```
 */
export async function requestCounts(trace: Trace): Promise<Float64Array> {
  checkTrace(trace);
  let counts = new Float64Array(0);
  let keys = 0;
  for await (const batch of trace) {
    checkBatch(batch);
    const { ids } = batch;
    for (let at = 0; at < ids.length; at++) {
      if (ids[at] >= keys) {
        keys = ids[at] + 1;
        counts = grown(counts, keys);
      }
      if (ids[at] >= 0) counts[ids[at]]++;
    }
  }
  return counts.slice(0, keys);
}
