import { createCpuAccumulator } from '@servicecut/cpu-accumulator';
import { createThreadedAccumulator } from '@servicecut/cpu-accumulator/node';
import { createReferenceAccumulator, mergeSummaries } from '@servicecut/replay-monoid';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { arbitraryInterval, arbitraryScenario } from '../../../../tooling/testing/arbitrary-streams.js';

const reference = createReferenceAccumulator();
const single = await createCpuAccumulator();

test('the kernel equals the reference, on any number of threads', async () => {
  const pools = await Promise.all([1, 2, 5].map((threads) => createThreadedAccumulator({ threads })));
  await fc.assert(
    fc.asyncProperty(arbitraryScenario(10), arbitraryInterval(2500), async (scenario, interval) => {
      const expected = await reference.accumulate(scenario, interval);
      for (const backend of [single, ...pools]) expect(await backend.accumulate(scenario, interval)).toEqual(expected);
    }),
  );
  await Promise.all(pools.map((pool) => pool.close()));
});

test.each([1, 0.7])('the largest block count leaves room for sizes in a key, with %d resident', async (resident) => {
  const stream = [
    { blocks: 2 ** 20, redundancy: 2, resident, seed: 5n },
    { from: 0n, packets: 50_000n },
  ];
  const [actual, expected] = await Promise.all([single, reference].map((backend) => backend.accumulate(...stream)));
  expect(actual.zeroParents).toBe(expected.zeroParents);
  expect(Buffer.from(actual.byteImpact.buffer).equals(Buffer.from(expected.byteImpact.buffer))).toBe(true);
});

test('packed counters are emptied before they overflow', async () => {
  const summary = await single.accumulate(
    { blocks: 2, redundancy: 1, resident: 1, seed: 3n },
    { from: 0n, packets: 300_000_000n },
  );
  expect(summary.byteImpact[0]).toBeGreaterThan(2n ** 37n);
  expect([summary.oneParent, summary.oneParentBytes]).toEqual([summary.packets, summary.bytes]);
});

test('a stopped run keeps a prefix that merges with the rest', async () => {
  const pool = await createThreadedAccumulator({ threads: 2 });
  const scenario = { blocks: 64, redundancy: 3, resident: 0.5, seed: 9n };
  const stopper = new AbortController();
  const options = { stop: stopper.signal, onProgress: (done) => done > 0n && stopper.abort() };
  const part = await pool.accumulate(scenario, { from: 7n, packets: 10n ** 15n }, options);
  expect(part.packets).toBeGreaterThan(0n);
  const [rest, whole] = await Promise.all([
    pool.accumulate(scenario, { from: 7n + part.packets, packets: 1000n }),
    pool.accumulate(scenario, { from: 7n, packets: part.packets + 1000n }),
  ]);
  expect(mergeSummaries(part, rest)).toEqual(whole);
  await pool.close();
  await expect(pool.accumulate(scenario, { from: 0n, packets: 1n })).rejects.toThrow(/closed/);
});
