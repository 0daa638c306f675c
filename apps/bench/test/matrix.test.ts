import { appendFileSync, existsSync, readdirSync, readFileSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { Queue } from 'bullmq';
import { expect, test } from 'vitest';
import { runApp } from '../../../tooling/testing/commands.js';
import { freePort } from '../../../tooling/testing/ports.js';
import { eventually, startApp } from '../../../tooling/testing/processes.js';
import { startRedis } from '../../../tooling/testing/redis.js';
import { scratchFolder } from '../../../tooling/testing/scratch.js';

const framesIn = (folder) => readdirSync(folder).filter((name) => name.endsWith('.aec'));

function summariesIn(folder) {
  const results = readFileSync(join(folder, 'results.jsonl'), 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  return [
    results.map(({ seconds, device, hostCpuPercent, hostMemoryMiB, ...exact }) => exact),
    framesIn(folder).map((name) => readFileSync(join(folder, name), 'base64')),
  ];
}

function localRun(flags) {
  const folder = scratchFolder();
  expect(runApp('bench', ['matrix', ...flags, '--out', folder]).status).toBe(0);
  return summariesIn(folder);
}

test('a run that is killed again and again ends as an unbroken one does', async () => {
  const flags = ['--blocks', '64,256', '--redundancy', 1, 4, '--replicates', 2, '--packets', '1e7', '--backend', 'cpu'];
  const folder = scratchFolder();
  for (const frames of [0, 2, 7, 13]) {
    const run = startApp('bench', 'matrix', ...flags, '--out', folder);
    await eventually(() => existsSync(join(folder, 'plan.json')) && framesIn(folder).length >= frames);
    await run.kill();
  }
  expect(runApp('verify', [folder]).stdout).toMatch(/did not finish/);
  appendFileSync(join(folder, 'results.jsonl'), '{"scenario":9,"replicate":0,"blo');
  truncateSync(join(folder, framesIn(folder)[1]), 100);
  expect(runApp('bench', ['matrix', ...flags, '--out', folder, '--json']).json.rows).toHaveLength(12);
  expect(summariesIn(folder)).toEqual(localRun(flags));
  expect(runApp('verify', [folder]).status).toBe(0);
  expect(readdirSync(folder).filter((name) => !name.endsWith('.aec'))).toEqual([
    'deviation_report.json',
    'deviation_summary.csv',
    'manifest.json',
    'plan.json',
    'progress.log',
    'results.jsonl',
    'summary.csv',
    'telemetry.jsonl',
    'validation.json',
  ]);
});

test('a second run does not write into a folder that is in use', async () => {
  const args = ['matrix', '--packets', '1e12', '--threads', 1, '--out', scratchFolder()];
  startApp('bench', ...args);
  await eventually(() => existsSync(join(args.at(-1), 'progress.log')));
  expect(runApp('bench', args)).toMatchObject({ status: 2, stderr: expect.stringMatching(/is writing this folder/) });
});

test('Ctrl-C gives up the folder and says how to go on', async () => {
  const folder = scratchFolder();
  const run = startApp('bench', 'matrix', '--packets', '1e12', '--threads', 1, '--out', folder);
  await eventually(() => existsSync(join(folder, 'progress.log')));
  expect(await run.kill('SIGINT')).toBe(130);
  expect(run.output()).toMatch(/the same command goes on/);
  expect(readdirSync(folder).filter((name) => name.startsWith('.'))).toEqual([]);
});

/** A matrix of far more jobs than are queued at once, with its first 256 waiting for a worker. */
async function queuedMatrix(context) {
  const redis = await startRedis(context);
  const queue = new Queue('servicecut-matrix-1', { connection: { url: redis.url } }).on('error', () => {});
  const client = await queue.client;
  context.onTestFinished(() => client.disconnect());
  const folder = scratchFolder();
  const matrix = startApp('bench', 'matrix', '--packets', '1e12', '--out', folder, '--redis', redis.url);
  await eventually(async () => (await queue.getWaitingCount()) === 256);
  return { redis, queue, folder, matrix };
}

test.for([
  ['SIGINT', 130],
  ['SIGTERM', 143],
  ['SIGHUP', 129],
])('%s takes the jobs off the queue', async ([signal, status], context) => {
  const { queue, folder, matrix } = await queuedMatrix(context);
  expect(await matrix.kill(signal)).toBe(status);
  expect(await queue.getWaitingCount()).toBe(0);
  expect(matrix.output()).toMatch(/the same command goes on/);
  expect(readdirSync(folder).filter((name) => name.startsWith('.'))).toEqual([]);
});

test('a second signal does not leave the jobs behind', async (context) => {
  const { queue, matrix } = await queuedMatrix(context);
  matrix.child.kill('SIGINT');
  await matrix.kill('SIGTERM');
  expect(await queue.getWaitingCount()).toBe(0);
});

test('Ctrl-C ends a matrix whose server is gone, and says what is left', async (context) => {
  const { redis, matrix } = await queuedMatrix(context);
  await redis.stop();
  await matrix.until(/warning: Redis/);
  expect(await matrix.kill('SIGINT')).toBe(130);
  expect(matrix.output()).toMatch(/up to 256 jobs stay queued: Redis did not answer/);
});

test('a worker that is told to stop delivers the job in hand', async (context) => {
  const { url } = await startRedis(context);
  const oneJob = '--blocks 64 --redundancy 8 --resident 0.5 --replicates 1 --packets 2e8 --job-packets 2e8'.split(' ');
  const matrix = startApp('bench', 'matrix', ...oneJob, '--out', scratchFolder(), '--redis', url);
  const worker = startApp('bench', 'worker', '--redis', url, '--threads', 1);
  await worker.until(/^job /m);
  expect([await worker.kill('SIGINT'), await matrix.exited]).toEqual([0, 0]);
});

test('a worker leaves its job at a second signal', async (context) => {
  const { url } = await startRedis(context);
  startApp('bench', 'matrix', '--packets', '1e12', '--job-packets', '1e12', '--out', scratchFolder(), '--redis', url);
  const worker = startApp('bench', 'worker', '--redis', url, '--threads', 1);
  await worker.until(/^job /m);
  worker.child.kill('SIGTERM');
  await worker.until(/Finishing the job in hand/);
  await worker.kill('SIGINT');
  expect(worker.child.signalCode).toBe('SIGINT');
});

test('an idle worker ends on Ctrl-C though its server is gone', async (context) => {
  const redis = await startRedis(context);
  const worker = startApp('bench', 'worker', '--redis', redis.url, '--threads', 1);
  await worker.until(/Waiting for jobs/);
  await redis.stop();
  await worker.until(/warning: Redis/);
  expect(await worker.kill('SIGINT')).toBe(0);
});

test('workers give the local summaries, though one dies mid-job and a job is delivered twice', async (context) => {
  const { url } = await startRedis(context);
  const flags = [
    '--blocks',
    256,
    '--redundancy',
    '1,2',
    '--resident',
    0.7,
    '--replicates',
    1,
    '--packets',
    '5e7',
    '--backend',
    'cpu',
  ];
  const folder = scratchFolder();
  const queue = new Queue('servicecut-matrix-1', { connection: { url } });
  context.onTestFinished(() => queue.close());
  const matrix = startApp('bench', 'matrix', ...flags, '--out', folder, '--redis', url, '--job-packets', '2e7');

  // The reference back end is slow enough to be caught in its first job, which then holds up all the results.
  const doomed = startApp('bench', 'worker', '--redis', url, '--backend', 'reference');
  await doomed.until(/^job /m);
  await doomed.kill();
  const survivor = startApp('bench', 'worker', '--redis', url, '--threads', 1);
  await eventually(async () => (await queue.getCompletedCount()) > 0);
  const [twice] = await queue.getCompleted();
  await twice.retry('completed');

  expect(await matrix.exited).toBe(0);
  expect(survivor.output()).toContain(/^job .*/m.exec(doomed.output())[0]);
  expect(survivor.output().split(`job ${twice.id}\n`)).toHaveLength(3);
  expect(summariesIn(folder)).toEqual(localRun(flags));
  expect(await survivor.kill('SIGTERM')).toBe(0);
});

test('a server that is down is an error that keeps the password to itself', async () => {
  const { status, stderr } = runApp('bench', ['worker', '--redis', `redis://:hunter2@127.0.0.1:${await freePort()}`]);
  expect(status).toBe(2);
  expect(stderr).toMatch(/Redis at 127.0.0.1:\d+: .*Start the server/);
  expect(stderr).not.toContain('hunter2');
});
