import { expect, test } from 'vitest';
import {
  findCliffs,
  holdTrace,
  LruCurve,
  requestCounts,
  simulate,
  simulateDelays,
  simulatePrefixes,
  traceOf,
  workload,
} from '../src/index.js';

const trace = traceOf('abab');
const [lru, belady] = ['lru', 'belady'].map((policy) => [{ policy, capacity: 1 }]);

test.each([
  () => simulate(),
  () => simulate(trace, lru[0]),
  () => simulate(trace, [null]),
  () => simulate(trace, [{ policy: 'lru', capacity: '2' }]),
  () => simulate([{ ids: ['a'] }], lru),
  () => simulate([{ ids: Int32Array.of(0, -1) }], lru),
  () => simulate([{ ids: Int32Array.of(0, 1), sizes: Float64Array.of(1) }], lru),
  () => simulateDelays(trace, lru),
  () => simulateDelays(['a'], lru, { fetchSteps: 1 }),
  () => simulatePrefixes([1], lru),
  () => simulatePrefixes([[0, 1e12]], belady),
  () => requestCounts(['a']),
  () => traceOf(5),
  () => workload('zipf', null),
  () => findCliffs(),
  () => new LruCurve().add(),
])('wrong argument %# is refused in our words', async (call) => {
  await expect((async () => call())()).rejects.toMatchObject({ name: 'ServicecutError' });
});

test('a generated trace that is too long to hold is refused before it is drawn', async () => {
  await expect(holdTrace(workload('zipf:requests=1e12'))).rejects.toThrow(/at most 1073741824 requests/);
});

test.each([
  ['simulate', (options) => simulate(trace, belady, options)],
  ['simulateDelays', (options) => simulateDelays(trace, belady, { fetchSteps: 2 }, options)],
  ['simulatePrefixes', (options) => simulatePrefixes([Int32Array.of(0, 1)], belady, options)],
])('%s reports the replay of a held trace', async (_, run) => {
  const shares = [];
  await run({ onProgress: (share) => shares.push(share) });
  expect(shares.at(-1)).toBe(1);
});
