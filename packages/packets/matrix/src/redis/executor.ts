import { setTimeout as sleep } from 'node:timers/promises';
import { quote, ServicecutError } from '@servicecut/errors';
import { mergeSummaries } from '@servicecut/replay-monoid';
import type { Queue } from 'bullmq';
import type { Executor } from '../executor.js';
import type { Task } from '../plan.js';
import type { Measurement } from '../result.js';
import { openQueue, type RedisOptions } from './connect.js';
import { jobDataOf, jobIdOf, measurementOf, type Piece } from './messages.js';

/** Options of {@link redisExecutor}. */
export interface RedisExecutorOptions extends RedisOptions {
  /** Packets in one job. Defaults to 2^26. */
  readonly jobPackets?: bigint;
}

/** Jobs queued at once. It bounds Redis's memory, and the number of workers that can be kept busy. */
const WINDOW = 256;
const POLL_MS = 50;
const POLLS_BEFORE_WARNING = 100;
const MOST_TRIES = 3;
const KEEP_UNCLAIMED_SECONDS = 86_400;

function* piecesOf(tasks: readonly Task[], packets: bigint, jobPackets: bigint): Generator<[Task, Piece]> {
  for (const task of tasks) {
    for (let from = 0n; from < packets; from += jobPackets) {
      yield [task, { ...task, from, packets: from + jobPackets > packets ? packets - from : jobPackets }];
    }
  }
}

async function enqueue(queue: Queue, piece: Piece): Promise<void> {
  const keep = { age: KEEP_UNCLAIMED_SECONDS };
  await queue.add('interval', jobDataOf(piece), { jobId: jobIdOf(piece), removeOnComplete: keep, removeOnFail: keep });
}

/** Reads the job's stored result rather than listening for it, so that no event can be missed or counted twice. */
async function collect(queue: Queue, piece: Piece, warn: (message: string) => void): Promise<Measurement> {
  for (let polls = 0, tries = 0; ; polls++) {
    const job = await queue.getJob(jobIdOf(piece));
    if (!job) await enqueue(queue, piece);
    else if (job.finishedOn) {
      await queue.remove(jobIdOf(piece));
      const failure = (reason: string): void => {
        if (++tries === MOST_TRIES) throw new ServicecutError('unavailable', `a job failed ${tries} times: ${reason}`);
        warn(`a job failed and is queued again: ${reason}`);
      };
      const measurement = job.returnvalue
        ? await measurementOf(piece, job.returnvalue).catch((error: Error) => failure(error.message))
        : failure(job.failedReason);
      if (measurement) return measurement;
    }
    if (polls === POLLS_BEFORE_WARNING && (await queue.getActiveCount()) === 0) {
      warn('no worker has taken a job yet; start one with: servicecut-bench worker --redis URL');
    }
    await sleep(POLL_MS);
  }
}

function join(a: Measurement, b: Measurement): Measurement {
  const either = (field: 'backend' | 'device'): string =>
    [...new Set(`${a[field]}; ${b[field]}`.split('; '))].join('; ');
  return {
    task: a.task,
    summary: mergeSummaries(a.summary, b.summary),
    impactGroups: a.impactGroups + b.impactGroups,
    seconds: a.seconds + b.seconds,
    backend: either('backend'),
    device: either('device'),
  };
}

/** Splits each task into counter intervals on a BullMQ queue, for {@link startWorker} to run anywhere. */
export function redisExecutor(options: RedisExecutorOptions): Executor {
  const { jobPackets = 2n ** 26n, onWarning = (): void => {} } = options;
  return async function* (tasks, length) {
    if (!('packets' in length))
      throw new ServicecutError('bad-argument', 'a timed run cannot be split', { fix: 'Give packets' });
    if (!(jobPackets > 0n)) throw new ServicecutError('bad-argument', `a job cannot hold ${quote(jobPackets)} packets`);
    const [, queue] = await openQueue(options);
    try {
      const ahead = piecesOf(tasks, length.packets, jobPackets);
      let queued = 0;
      let sofar: Measurement | undefined;
      for (const [task, piece] of piecesOf(tasks, length.packets, jobPackets)) {
        for (; queued < WINDOW; queued++) {
          const next = ahead.next();
          if (!next.done) await enqueue(queue, next.value[1]);
        }
        const measurement = await collect(queue, piece, onWarning);
        queued--;
        sofar = sofar ? join(sofar, measurement) : measurement;
        if (sofar.summary.packets < length.packets) continue;
        yield { ...sofar, task };
        sofar = undefined;
      }
    } finally {
      await queue.close();
    }
  };
}
