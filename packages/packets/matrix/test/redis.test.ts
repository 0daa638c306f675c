import { localExecutor } from '@servicecut/matrix';
import { redisExecutor, startWorker } from '@servicecut/matrix/redis';
import { createReferenceAccumulator } from '@servicecut/replay-monoid';
import { Queue } from 'bullmq';
import { expect, onTestFinished, test, vi } from 'vitest';
import { eventually } from '../../../../tooling/testing/processes.js';
import { startRedis } from '../../../../tooling/testing/redis.js';
import { QUEUE } from '../src/redis/connect.js';

const reference = createReferenceAccumulator();
const taskOf = (seed) => ({ scenario: 0, replicate: 0, blocks: 8, redundancy: 2, resident: 0.5, seed });

async function summariesOf(executor, seeds, packets) {
  const summaries = [];
  for await (const { summary } of executor(seeds.map(taskOf), { packets })) summaries.push(summary);
  return summaries;
}

async function setUp(context) {
  const redis = await startRedis(context);
  const queue = new Queue(QUEUE, { connection: { url: redis.url, maxRetriesPerRequest: null } }).on('error', () => {});
  const client = await queue.client;
  onTestFinished(() => client.disconnect());
  /** A run with ten packets in a job. */
  const run = (seeds, packets, options = {}) =>
    summariesOf(redisExecutor({ url: redis.url, jobPackets: 10n, ...options }), seeds, packets);
  const untilWaiting = (jobs) => eventually(async () => (await queue.getWaitingCount()) === jobs);
  return { redis, queue, run, untilWaiting };
}

/** Workers that each hold their job until the gate lets it through. */
async function gatedWorkers(url, count) {
  const held = [];
  let open = false;
  const accumulate = async (...stream) => {
    if (!open) await new Promise((resolve) => held.push(resolve));
    return reference.accumulate(...stream);
  };
  const release = () => {
    for (const resolve of held.splice(0)) resolve();
  };
  const openGate = () => {
    open = true;
    release();
  };
  const workers = await Promise.all(
    Array.from({ length: count }, () => startWorker({ url, accumulator: { ...reference, accumulate } })),
  );
  let closing: Promise<unknown>;
  const close = () => {
    openGate();
    closing ??= Promise.all(workers.map((worker) => worker.close()));
    return closing;
  };
  onTestFinished(close);
  return { untilAllBusy: () => eventually(() => held.length === count), release, openGate, close };
}

test('after Redis restarts empty, every lost job is queued again and every worker has one', async (context) => {
  const { redis, run, untilWaiting } = await setUp(context);
  const workers = await gatedWorkers(redis.url, 3);
  const summaries = run([1n, 2n], 1495n);
  await workers.untilAllBusy();
  await redis.restart();
  await untilWaiting(256);
  workers.release();
  await workers.untilAllBusy();
  workers.openGate();
  expect(await summaries).toEqual(await summariesOf(localExecutor(reference), [1n, 2n], 1495n));
  await workers.close();
});

test('workers that were idle through a restart all take jobs after it', async (context) => {
  const { redis, run } = await setUp(context);
  const workers = await gatedWorkers(redis.url, 3);
  await redis.restart();
  const summaries = run([1n], 100n);
  await workers.untilAllBusy();
  workers.openGate();
  expect(await summaries).toEqual(await summariesOf(localExecutor(reference), [1n], 100n));
  await workers.close();
});

test('a stopped run takes back its own waiting jobs, and can be run again', async (context) => {
  const { redis, queue, run, untilWaiting } = await setUp(context);
  const workers = await gatedWorkers(redis.url, 2);
  const stopper = new AbortController();
  const stopped = run([1n], 10n ** 9n, { stop: stopper.signal });
  await workers.untilAllBusy();
  await untilWaiting(254);
  const other = run([2n], 50n);
  await untilWaiting(259);
  stopper.abort('enough');
  await expect(stopped).rejects.toBe('enough');
  expect((await queue.getWaiting()).map(({ data }) => data.seed)).toEqual(Array(5).fill('2'));
  workers.openGate();
  expect([...(await run([1n], 50n)), ...(await other)]).toEqual(
    await summariesOf(localExecutor(reference), [1n, 2n], 50n),
  );
});

test('a run finishes though another, with the same jobs, takes them back', async (context) => {
  const { redis, run, untilWaiting } = await setUp(context);
  const stopper = new AbortController();
  const stopped = run([1n], 100n, { stop: stopper.signal });
  const twin = run([1n, 2n], 100n);
  await untilWaiting(20);
  stopper.abort('enough');
  await expect(stopped).rejects.toBe('enough');
  (await gatedWorkers(redis.url, 1)).openGate();
  expect(await twin).toEqual(await summariesOf(localExecutor(reference), [1n, 2n], 100n));
});

test('a run that fails leaves no jobs waiting', async (context) => {
  const { redis, queue, untilWaiting } = await setUp(context);
  const workers = await gatedWorkers(redis.url, 1);
  const tasks = Array.from({ length: 100 }, (_, seed) => taskOf(BigInt(seed)));
  const storing = (async () => {
    for await (const _ of redisExecutor({ url: redis.url })(tasks, { packets: 10n })) throw new Error('disk full');
  })();
  await workers.untilAllBusy();
  await untilWaiting(99);
  workers.release();
  await expect(storing).rejects.toThrow('disk full');
  expect(await queue.getWaitingCount()).toBe(0);
});

test('a run can be stopped while its server is gone', async (context) => {
  const { redis, run, untilWaiting } = await setUp(context);
  const stopper = new AbortController();
  const onWarning = vi.fn();
  const stopped = run([1n], 100n, { stop: stopper.signal, onWarning });
  await untilWaiting(10);
  await redis.stop();
  await eventually(() => onWarning.mock.calls.length > 0);
  stopper.abort('enough');
  await expect(stopped).rejects.toBe('enough');
  expect(onWarning).toHaveBeenLastCalledWith('up to 10 jobs stay queued: Redis did not answer');
});
