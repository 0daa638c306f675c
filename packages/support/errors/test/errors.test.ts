import { encodeFrames } from '@servicecut/codec';
import { badArgument } from '@servicecut/errors';
import { TieredCache } from '@servicecut/lineage-cache';
import { createNetwork, withResidency } from '@servicecut/network';
import { comparePolicies } from '@servicecut/online-marking';
import { simulate, traceOf, workload } from '@servicecut/simulator';
import { simulateOnThreads } from '@servicecut/simulator/node';
import { expect, test } from 'vitest';

const network = createNetwork({ origin: 'o', locations: [{ id: 'a' }] });
const lru = { policy: 'lru', capacity: 1 };

test('a bad argument names its place, what was expected, what was found and the fix', () => {
  expect(badArgument('size', 'a number', 'big', 'Write it in digits').message).toBe(
    'size: expected a number, found "big". Write it in digits.',
  );
});

test.each([
  ['store', 'a tiered cache without a store', () => new TieredCache({ max: 1 })],
  ['format', 'an unknown frame format', () => [...encodeFrames([], 'aeimpact')]],
  ['resident.length', 'a residency of another network', () => withResidency(network, new Uint8Array(1))],
  ['requests', 'a comparison without requests', () => comparePolicies(network, { capacity: 1 })],
  ['policies', 'a lone policy name', () => comparePolicies(network, { capacity: 1, requests: 1, policies: 'lru' })],
  ['trace', 'keys in place of a trace', () => simulate(['a'], [lru])],
  ['trace', 'keys for Belady', () => simulate(['a'], [{ ...lru, policy: 'belady' }])],
  ['trace', 'keys for threads', () => simulateOnThreads(['a'], [lru])],
  ['unit', 'an unknown unit', () => simulate(traceOf('ab'), [{ ...lru, unit: 'KiB' }])],
  ['gaps.generator', 'gaps without a generator', () => [...workload('renewal', { gaps: { initial: [1] } })]],
])('%s is named as the bad argument for %s', async (place, _, call) => {
  await expect(async () => call()).rejects.toMatchObject({ name: 'ServicecutError', code: 'bad-argument', place });
});
