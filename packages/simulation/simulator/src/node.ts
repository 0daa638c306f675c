import { on } from 'node:events';
import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import { badArgument, ServicecutError } from '@servicecut/errors';
import { policyNamed } from '@servicecut/policies';
import { hasKernel } from './kernels/registry.js';
import { checkProgress, type ProgressOptions, reporting } from './progress.js';
import { checkSimulations, needsFuture, type Simulation, type SimulationResult, simulate } from './replay.js';
import { checkRules, type ReplayRules } from './rules.js';
import {
  checkBatch,
  checkHeld,
  checkTrace,
  copyOf,
  DETAILS,
  holdTrace,
  MOST_HELD_REQUESTS,
  nextRequests,
  sliceOf,
  statedLength,
  type Trace,
  type TraceBatch,
} from './trace.js';
import workerSource from './worker.ts?script';

/** The reader runs this many batches ahead of the slowest thread, in buffers that are used in turn. */
const BATCHES_AHEAD = 8;
const BATCH = 1 << 16;
/** Requests times caches. Less work than this is done before a thread would have started. */
const LEAST_WORK = 500_000;

function sharedCopy(values: Int32Array): Int32Array {
  const copy = new Int32Array(new SharedArrayBuffer(values.byteLength));
  copy.set(values);
  return copy;
}

/** Room for {@link BATCHES_AHEAD} batches, which the threads can see. */
class SharedBatches {
  readonly #columns = new Map<string, Int32Array | Uint8Array | Float64Array>();

  copy(batch: TraceBatch, turn: number): TraceBatch {
    const copies = (['ids', ...DETAILS] as const).map((name) => {
      const values = batch[name];
      const copy = values && this.#column(name).subarray(turn * BATCH, turn * BATCH + values.length);
      copy?.set(values as ArrayLike<number>);
      return [name, copy];
    });
    return Object.fromEntries(copies);
  }

  #column(name: string): Int32Array | Uint8Array | Float64Array {
    const Type = name === 'ids' ? Int32Array : name === 'operations' ? Uint8Array : Float64Array;
    const room = (): ArrayBuffer => new SharedArrayBuffer(Type.BYTES_PER_ELEMENT * BATCH * BATCHES_AHEAD) as never;
    const column = this.#columns.get(name) ?? new Type(room());
    this.#columns.set(name, column);
    return column;
  }
}

class Thread {
  readonly worker: Worker;
  readonly #replies: AsyncIterator<[{ results?: SimulationResult[]; failure?: ServicecutError }]>;

  constructor(simulations: Simulation[], rules: ReplayRules, next?: Int32Array) {
    this.worker = new Worker(workerSource, { eval: true, workerData: { simulations, rules, next }, execArgv: [] });
    this.#replies = on(this.worker, 'message') as AsyncIterator<never>;
  }

  async reply(): Promise<SimulationResult[]> {
    const [{ results = [], failure }] = (await this.#replies.next()).value;
    if (failure) throw new ServicecutError(failure.code, failure.problem, failure);
    return results;
  }
}

async function feed(trace: Trace, threads: Thread[]): Promise<SimulationResult[][]> {
  const buffers = new SharedBatches();
  const replies = (): Promise<SimulationResult[][]> => Promise.all(threads.map((thread) => thread.reply()));
  const send = (batch: TraceBatch | null): void => {
    for (const { worker } of threads) worker.postMessage(batch);
  };
  let sent = 0;
  for await (const batch of trace) {
    checkBatch(batch);
    for (let from = 0; from < batch.ids.length; from += BATCH, sent++) {
      if (sent >= BATCHES_AHEAD) await replies();
      send(buffers.copy(sliceOf(batch, from, from + BATCH), sent % BATCHES_AHEAD));
    }
  }
  for (let left = Math.min(sent, BATCHES_AHEAD); left > 0; left--) await replies();
  send(null);
  return replies();
}

/** The trace again, and whether it ended within this many requests. */
async function lookAhead(trace: Trace, requests: number): Promise<[Trace, isShort: boolean]> {
  const rest = (async function* (): AsyncGenerator<TraceBatch> {
    yield* trace;
  })();
  const seen: TraceBatch[] = [];
  for (let total = 0; total < requests; total += seen[seen.length - 1].ids.length) {
    const { done, value } = await rest.next();
    if (done) return [seen, true];
    checkBatch(value);
    // A copy, since a reader may be reusing its arrays.
    seen.push(copyOf(value));
  }
  async function* whole(): AsyncGenerator<TraceBatch> {
    yield* seen.splice(0);
    yield* rest;
  }
  return [whole(), false];
}

/**
 * As `simulate`, with the caches shared out over threads while this one reads. Policies must be given by name.
 *
 * @example
 * ```js
 * import { traceOf } from '@servicecut/simulator';
 * import { simulateOnThreads } from '@servicecut/simulator/node';
 *
 * const caches = [{ policy: 'lru', capacity: 2 }, { policy: 'lru', capacity: 3 }];
 * const results = await simulateOnThreads(traceOf('abcabcabc'), caches, { threads: 2 });
 * console.log(results.map(({ misses }) => misses)); // => [ 9, 3 ]
 * ```
 */
export async function simulateOnThreads(
  trace: Trace,
  simulations: readonly (Simulation & { readonly policy: string })[],
  options: ProgressOptions & ReplayRules & { readonly threads?: number } = {},
): Promise<SimulationResult[]> {
  checkTrace(trace);
  checkSimulations(simulations);
  checkProgress(options);
  checkRules(options);
  const { threads: most = availableParallelism(), warmUp, onResize } = options;
  if (!(Number.isInteger(most) && most >= 1)) throw badArgument('threads', '1 or more', most);
  for (const { policy } of simulations) {
    if (typeof policy !== 'string')
      throw badArgument('policy', 'a name', typeof policy, 'Run one of your own with simulate');
    policyNamed(policy);
  }
  if (simulations.some(needsFuture)) checkHeld(statedLength(trace), MOST_HELD_REQUESTS);
  // Handing batches to a thread would cost about as much as one kernel does.
  if (most === 1 || (simulations.length <= 1 && simulations.every(hasKernel)))
    return simulate(trace, simulations, options);
  const [whole, isShort] = await lookAhead(trace, LEAST_WORK / simulations.length);
  if (isShort) return simulate(whole, simulations, options);
  const held = simulations.some(needsFuture) ? await holdTrace(whole) : undefined;
  const next = held && sharedCopy(nextRequests(held));
  const count = Math.min(most, simulations.length);
  const threads = Array.from(
    { length: count },
    (_, thread) =>
      new Thread(
        simulations.filter((__, at) => at % count === thread),
        { warmUp, onResize },
        next,
      ),
  );
  try {
    const results = await feed(held ? reporting(held, options) : whole, threads);
    return simulations.map((_, at) => results[at % count][Math.floor(at / count)]);
  } finally {
    await Promise.all(threads.map(({ worker }) => worker.terminate()));
  }
}
