import { loadPrefixTrace, loadTrace } from '@servicecut/formats/node';
import { simulateOnThreads } from '@servicecut/simulator/node';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { corpusPath, expectedRows } from '../../../../tooling/testing/corpus.js';
import {
  curvePoints,
  findCliffs,
  LruCurve,
  requestCounts,
  simulate,
  simulatePrefixes,
  traceOf,
  workload,
} from '../src/index.js';

const byTrace = (rows) =>
  [...new Set(rows.map(({ trace }) => trace))].map((trace) => [trace, rows.filter((row) => row.trace === trace)]);

function curveOf(trace) {
  const curve = new LruCurve();
  for (const batch of trace) curve.add(batch);
  return curve;
}

test('every expected miss count is met, on threads', async (context) => {
  const all = expectedRows(context, 'policy-misses.csv');
  expect(all.length).toBeGreaterThan(200);
  for (const [trace, rows] of byTrace(all)) {
    const simulations = rows.map(({ policy, capacity, unit }) => ({ policy, capacity: Number(capacity), unit }));
    const results = await simulateOnThreads(loadTrace(corpusPath(context, 'data/traces', trace)), simulations, {
      threads: 3,
    });
    const asRow = ({ bytes, byteMisses, ...result }) =>
      [trace, ...Object.values(result), result.unit === 'bytes' ? byteMisses : ''].join();
    expect(results.map(asRow)).toEqual(
      rows.map(({ trace, policy, capacity, unit, requests, misses, byteMisses }) =>
        [trace, policy, capacity, unit, requests, misses, byteMisses].join(),
      ),
    );
  }
});

test('the LRU curve equals a simulation at every capacity', async () => {
  await fc.assert(
    fc.asyncProperty(fc.integer({ min: 1, max: 40 }), fc.nat(), async (keys, seed) => {
      const trace = workload(`zipf:keys=${keys}:requests=3000`, { seed });
      const misses = curveOf(trace).misses();
      const results = await simulate(
        trace,
        Array.from(misses, (_, capacity) => ({ policy: 'lru', capacity })),
      );
      expect([...misses]).toEqual(results.map((result) => result.misses));
    }),
    { numRuns: 30 },
  );
});

test('a loop has a cliff at its length, and Zipf has none', () => {
  const [loop, zipf] = ['loop:keys=2000:requests=1e5', 'zipf:requests=1e5'].map((spec) => curveOf(workload(spec)));
  expect(findCliffs(curvePoints(loop.misses(), 1e5))).toEqual([
    { from: { capacity: 1999, missRatio: 1 }, to: { capacity: 2000, missRatio: 0.02 } },
  ]);
  expect(findCliffs(curvePoints(zipf.misses(), 1e5))).toEqual([]);
  expect([loop.capacityFor(0.5), loop.capacityFor(0.01)]).toEqual([2000, null]);
});

test('generated workloads have the shapes they are named for', async () => {
  for (const kind of ['zipf', 'renewal']) {
    const counts = (await requestCounts(workload(`${kind}:keys=4:theta=1:requests=5e5`))).sort().reverse();
    for (const [rank, count] of counts.entries()) expect(count / 5e5).toBeCloseTo(0.48 / (rank + 1), 2);
  }
  expect(await requestCounts(workload('scan:keys=5:length=30:period=100:requests=1000'))).toHaveLength(305);
  const [steady, shifting] = await Promise.all(
    ['zipf', 'shift'].map(async (kind) =>
      Math.max(...(await requestCounts(workload(`${kind}:keys=100:requests=1e5`)))),
    ),
  );
  expect(shifting).toBeLessThan(steady / 3);
});

test("a user's own policy runs like ours", async () => {
  const mru = (stack = []) => ({ hit() {}, admit: (id) => stack.push(id), evict: () => stack.pop(), remove() {} });
  const [{ misses }] = await simulate(traceOf('abcabcabc'), [{ policy: () => mru(), capacity: 2 }]);
  expect(misses).toBe(7);
});

test('every expected prefix hit count is met', async (context) => {
  for (const [trace, rows] of byTrace(expectedRows(context, 'prefix-hits.csv'))) {
    const simulations = rows.flatMap(({ capacity }) =>
      ['lru', 'lru-tail-first', 'belady'].map((policy) => ({ policy, capacity: Number(capacity) })),
    );
    const results = await simulatePrefixes(loadPrefixTrace(corpusPath(context, 'data/prefix', trace)), simulations);
    expect(results.map(({ hits, blockRequests }) => `${hits}/${blockRequests}`)).toEqual(
      rows.flatMap((row) => [row.lru, row['lru-tail-first'], row.belady].map((hits) => `${hits}/${row.blockRequests}`)),
    );
  }
});

test('LRU strands blocks behind an evicted prefix, and tail-first does not', async () => {
  const chains = [[0, 1, 2], [3], [0, 1, 2], [3]].map((chain) => Int32Array.from(chain));
  const results = await simulatePrefixes(
    chains,
    ['lru', 'lru-tail-first'].map((policy) => ({ policy, capacity: 3 })),
  );
  expect(results).toMatchObject([
    { hits: 0, unusableRequested: 2, unusableResident: 2 },
    { hits: 2, unusableRequested: 0, unusableResident: 0 },
  ]);
});
