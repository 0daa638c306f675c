import { createCpuAccumulator } from '@servicecut/cpu-accumulator';
import { createThreadedAccumulator } from '@servicecut/cpu-accumulator/node';
import { createReferenceAccumulator, mergeSummaries, summarize } from '@servicecut/replay-monoid';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { arbitraryInterval, arbitraryScenario } from '../../../../tooling/testing/arbitrary-streams.js';
import { compileKernel } from '../src/compile.js';
import { KernelRun } from '../src/kernel.js';
import { siftsFor } from '../src/sifts.js';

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

test('sifting after any routes gives the reference, however the interval is cut', async () => {
  const module = await compileKernel();
  const anySifts = fc.oneof(fc.constantFrom(0n, 2n ** 64n - 1n), fc.noBias(fc.bigInt(0n, 2n ** 64n - 1n)));
  const streams = [arbitraryScenario(10), arbitraryInterval(3500)];
  await fc.assert(
    fc.asyncProperty(...streams, anySifts, fc.nat(3500), async (scenario, interval, sifts, cut) => {
      const run = new KernelRun(new WebAssembly.Instance(module), scenario, sifts);
      const first = Math.min(cut, Number(interval.packets));
      run.add(interval.from, first);
      run.add(interval.from + BigInt(first), Number(interval.packets) - first);
      expect(summarize(scenario, interval, [run.totals()])).toEqual(await reference.accumulate(scenario, interval));
    }),
  );
});

test('sifts are made where many packets leave, and not where few can', () => {
  const routesOf = (changes) => {
    const sifts = siftsFor({ blocks: 4096, redundancy: 8, resident: 0.7, seed: 1n, ...changes });
    return Array.from({ length: 65 }, (_, routes) => routes).filter((routes) => (sifts >> BigInt(routes)) & 1n);
  };
  expect(routesOf({ resident: 1 })[0]).toBe(2);
  expect(routesOf({ resident: 0.1, redundancy: 64 })[0]).toBeGreaterThan(4);
  for (const few of [{ redundancy: 1 }, { redundancy: 2 }, { resident: 0.01 }, { resident: 0 }]) {
    expect(routesOf(few)).toEqual([]);
  }
});

test.each([1, 2, 3])('counters that fill many times over equal the reference, with %d routes', async (redundancy) => {
  const stream = [
    { blocks: 8, redundancy, resident: 0.5, seed: 11n },
    { from: 0n, packets: 60_001n },
  ];
  const expected = await reference.accumulate(...stream);
  expect(expected.packetImpact.filter((packets) => packets > 4096n)).not.toHaveLength(0);
  expect(await single.accumulate(...stream)).toEqual(expected);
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

test("a block's bytes go past 32 bits", async () => {
  const summary = await single.accumulate(
    { blocks: 2, redundancy: 1, resident: 1, seed: 3n },
    { from: 0n, packets: 10_000_000n },
  );
  expect(summary.byteImpact[0]).toBeGreaterThan(2n ** 32n);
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
