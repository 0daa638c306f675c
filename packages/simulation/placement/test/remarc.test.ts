import { PolicyCache } from '@servicecut/policies';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { seededIntegers, shuffled } from '../../../../tooling/testing/random.js';
import { Remarc, remarcAction, remarcPolicy, remarcScore, remarcTable } from '../src/index.js';
import { ReversalFeedback } from '../src/remarc/feedback.js';

test.each([
  [[7, 3], {}],
  [[5, 3, 2], { alpha: [0.1, 0.3, 0.5], lambda: 0.8 }],
  [[4, 3, 2, 1, 0], { alpha: 0.05, lambda: 0.9 }],
])('the mean state under tenths %j is the steady state', (tenths, options) => {
  const rule = new Remarc({ sources: tenths.length, ...options });
  const urn = tenths.flatMap((count, source) => Array(count).fill(source));
  const [below, state, means] = [seededIntegers(1), tenths.map(() => 0), tenths.map(() => 0)];
  for (let step = 0; step < 400_000; step++) {
    rule.access(state, urn[below(10)]);
    for (let source = 0; source < state.length; source++) means[source] += state[source] / 400_000;
  }
  expect(means).toEqual(rule.steadyState(tenths.map((count) => count / 10)).map((level) => expect.closeTo(level, 1)));
});

test('states converge at the stated rate, and no faster in the worst case', () => {
  const rule = new Remarc({ sources: 2, alpha: [0.1, 0.5], lambda: 0.8 });
  const gapAfter = (sources) => {
    const [low, high] = [
      [0, 0],
      [15, 15],
    ];
    for (const source of sources) for (const state of [low, high]) rule.access(state, source);
    return Math.max(high[0] - low[0], high[1] - low[1]) / 15 / rule.convergenceRate ** sources.length;
  };
  fc.assert(fc.property(fc.array(fc.nat(1)), (sources) => gapAfter(sources) < 1 + 1e-9));
  expect(gapAfter(Array(20).fill(0))).toBeCloseTo(1, 9);
});

test('4-bit levels stay whole, and reach both ends', () => {
  const [rule, state] = [new Remarc({ sources: 2, quantized: true }), [0, 15]];
  rule.access(state, 0);
  expect(state).toEqual([2, 13]);
  for (let step = 0; step < 15; step++) rule.access(state, 0);
  expect(state).toEqual([15, 0]);
  expect(() => rule.access(state, 2)).toThrow(/source/);
  expect(() => new Remarc({ sources: 2, lambda: 1 })).toThrow(/lambda/);
});

test('the tables hold the formulas of sections 4.2 and 6.1', () => {
  const [evict, migrate] = [remarcTable('evict', 2), remarcTable('migrate', 2)];
  for (let packed = 1; packed < 256; packed++) {
    const [local, remote] = [packed % 16, packed >> 4];
    const [r, f, l] = [local / 15, (local + remote) / 30, remote / (local + remote)];
    expect(evict[packed]).toBeCloseTo((1 - r) * (1 - f), 12);
    expect(migrate[packed]).toBeCloseTo(f * l * (1 - r), 12);
  }
  const scores = ['promote', 'migrate', 'demote', 'evict'].map((action) => remarcTable(action, 3)[0x963]);
  expect(scores).toEqual([0.16, 0.128, 0.48, 0.6].map((score) => expect.closeTo(score, 12)));
  expect(() => remarcScore('promote', [1, 2])).toThrow(/one of migrate, evict/);
});

test('the most reversible action that fits the tier wins', () => {
  const all = { promote: 0.1, migrate: 0.1, demote: 0.1, evict: 0.1 };
  const action = (thresholds, tier) => remarcAction([3, 6, 9], thresholds, tier);
  expect([action(all, 'nvm'), action(all, 'dram'), action({})]).toEqual(['promote', 'migrate', 'keep']);
  expect([action({ ...all, migrate: 1 }), action({ demote: 0.1, evict: 0.1 }, 'nvm')]).toEqual(['demote', 'evict']);
});

test('reversals raise a threshold, and penalties without them lower it', () => {
  const change = (reversed, penalised) => {
    const feedback = new ReversalFeedback(0.5);
    feedback.acted();
    if (reversed) feedback.reversed();
    for (let request = 0; request < 1000; request++) feedback.requested(penalised);
    return Math.sign(feedback.threshold - 0.5);
  };
  expect([change(true, true), change(false, true), change(false, false)]).toEqual([1, -1, 0]);
});

const everyKey = [...Array(24).keys()];
const someKey = fc.oneof(fc.nat(5), fc.nat(23));
const capacities = fc.oneof(fc.constant(1), fc.integer({ min: 1, max: 14 }));
const policies = fc.constantFrom(1, 3, 32).map((keysPerPage) => remarcPolicy({ keysPerPage }));

function hitsOf(policy, keys, capacity) {
  let now = 0;
  const cache = new PolicyCache(policy, { capacity, nextRequest: () => keys.indexOf(keys[now], now + 1) >>> 0 });
  return keys.map((key, at) => {
    now = at;
    const hit = cache.request(key);
    expect(cache.has(key) && everyKey.filter((each) => cache.has(each)).length <= capacity).toBe(true);
    return hit;
  });
}

test('the policy keeps to its capacity, never beats Belady, and ignores the names of keys', () => {
  const traces = fc.array(someKey, { maxLength: 250, size: 'max' });
  fc.assert(
    fc.property(policies, traces, capacities, fc.integer(), (policy, keys, capacity, seed) => {
      const names = shuffled(everyKey, seededIntegers(seed));
      const renamed = keys.map((key) => names[key]);
      const hits = hitsOf(policy, keys, capacity);
      expect(hitsOf(policy, renamed, capacity)).toEqual(hits);
      expect(hits.filter(Boolean).length).toBeLessThanOrEqual(hitsOf('belady', keys, capacity).filter(Boolean).length);
    }),
    { numRuns: 75 },
  );
  expect(hitsOf(remarcPolicy(), [0, 0, 1, 0, 1, 1], 1)).toEqual([false, true, false, false, false, true]);
});

test('the policy honours sizes, removal and pins, and reports what it forgets of a bounded history', () => {
  const actions = fc.constantFrom('request', 'request', 'request', 'remove', 'pin', 'unpin');
  const schedules = fc.array(fc.tuple(actions, someKey), { maxLength: 300, size: 'max' });
  fc.assert(
    fc.property(policies, schedules, capacities, fc.boolean(), (create, schedule, capacity, sized) => {
      const known = new Set();
      const policy = create({ capacity, sized, forget: (key) => known.delete(key) });
      const cache = new PolicyCache(() => policy, { capacity, sized, onEvict: (key) => known.add(key) });
      for (const [action, key] of schedule) {
        cache[action](key, 1 + (key % 4));
        if (cache.has(key)) known.delete(key);
        const agrees = everyKey.every((each) => policy.remembers(each) === known.has(each));
        expect(agrees && cache.used <= capacity && known.size <= capacity + 1).toBe(true);
      }
    }),
    { numRuns: 75 },
  );
});

test('the policy evicts the colder page as a whole, and protects a reloaded key', () => {
  const evictions = (keysPerPage, capacity, keys) => {
    const gone = [];
    const cache = new PolicyCache(remarcPolicy({ keysPerPage }), { capacity, onEvict: (key) => gone.push(key) });
    for (const key of keys) cache.request(key);
    return gone;
  };
  expect(evictions(2, 4, [0, 1, 2, 3, 0, 0, 0, 0, 4, 3, 5])).toEqual([2, 3]);
  expect(evictions(2, 4, [0, 1, 2, 3, 2, 2, 2, 2, 4, 1, 5])).toEqual([0, 1]);
  expect(evictions(1, 2, [0, 1, 2, 0, 3, 4, 5]).filter((key) => key === 0)).toHaveLength(1);
});
