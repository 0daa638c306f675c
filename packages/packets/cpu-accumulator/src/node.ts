import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import { badArgument, ServicecutError } from '@servicecut/errors';
import { checkObject, checkShape } from '@servicecut/errors/internal';
import {
  type AccumulateOptions,
  type Accumulator,
  type Interval,
  type Scenario,
  type Summary,
  summarize,
  type Totals,
  validateStream,
} from '@servicecut/replay-monoid';
import { compileKernel } from './compile.js';
import { CLAIMED, type Job, STOP } from './job.js';
import { SLICE } from './kernel.js';
import workerSource from './worker.ts?script';

const MOST_THREADS = 256;
const PROGRESS_EVERY_MS = 100;

/** Options of {@link createThreadedAccumulator}. */
export interface ThreadOptions {
  /** Defaults to one for each core. */
  readonly threads?: number;
}

/** An idle worker does not keep the process alive. */
async function replyOf<Reply>(worker: Worker): Promise<Reply> {
  worker.ref();
  const [reply] = await once(worker, 'message').finally(() => worker.unref());
  return reply;
}

async function runJob(
  workers: Worker[],
  scenario: Scenario,
  interval: Interval,
  options: AccumulateOptions,
): Promise<Summary> {
  checkShape('options', options, { 'onProgress?': 'function', 'stop?': 'signal' });
  validateStream(scenario, interval);
  const { onProgress, stop } = options;
  const control = new BigInt64Array(new SharedArrayBuffer(16));
  const slice = Math.min(SLICE, Math.ceil(Number(interval.packets) / (4 * workers.length)) || 1);
  const claimed = (): bigint => {
    const packets = Atomics.load(control, CLAIMED);
    // Each thread's last claim lies past the end.
    if (packets > interval.packets) return interval.packets;
    return packets;
  };
  const halt = (): void => void Atomics.store(control, STOP, 1n);
  if (stop?.aborted) halt();
  stop?.addEventListener('abort', halt);
  const timer = onProgress && setInterval(() => onProgress(claimed()), PROGRESS_EVERY_MS);
  try {
    for (const worker of workers) worker.postMessage({ scenario, interval, slice, control } satisfies Job);
    const parts = await Promise.all(workers.map(replyOf<Totals>));
    onProgress?.(claimed());
    return summarize(scenario, { from: interval.from, packets: claimed() }, parts);
  } finally {
    halt();
    clearInterval(timer);
    stop?.removeEventListener('abort', halt);
  }
}

/**
 * The WebAssembly SIMD kernel on worker threads. Any number of threads gives the same bits.
 *
 * @example
 * ```js
 * import { createThreadedAccumulator } from '@servicecut/cpu-accumulator/node';
 *
 * const cpu = await createThreadedAccumulator({ threads: 2 });
 * const scenario = { blocks: 8, redundancy: 1, resident: 0.5, seed: 1n };
 * const summary = await cpu.accumulate(scenario, { from: 0n, packets: 1000n });
 * console.log(summary.oneParent); // => 510n
 * await cpu.close();
 * ```
 */
export async function createThreadedAccumulator(options: ThreadOptions = {}): Promise<Accumulator> {
  checkObject('options', options);
  const { threads = Math.min(availableParallelism(), MOST_THREADS) } = options;
  if (!Number.isInteger(threads) || threads < 1 || threads > MOST_THREADS) {
    throw badArgument('threads', `a whole number from 1 to ${MOST_THREADS}`, threads);
  }
  const workerData = await compileKernel();
  const workers = Array.from(
    { length: threads },
    () => new Worker(workerSource, { eval: true, workerData, execArgv: [] }),
  );
  await Promise.all(workers.map(replyOf));
  let lastJob: Promise<unknown> = Promise.resolve();
  let closed = false;
  return {
    backend: 'cpu',
    device: `WebAssembly SIMD on ${threads} ${threads === 1 ? 'thread' : 'threads'}`,
    async accumulate(scenario, interval, jobOptions = {}) {
      if (closed) throw new ServicecutError('bad-argument', 'the accumulator is closed', { fix: 'Create another' });
      const job = lastJob.then(() => runJob(workers, scenario, interval, jobOptions));
      lastJob = job.catch(() => {});
      return job;
    },
    async close() {
      closed = true;
      await lastJob;
      await Promise.all(workers.map((worker) => worker.terminate()));
    },
  };
}
