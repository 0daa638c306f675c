import { simulate, traceOf, workload } from '@servicecut/simulator';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { seededIntegers, shuffled } from '../../../../tooling/testing/random.js';
import { POLICY_NAMES, PolicyCache, policyNamed } from '../src/index.js';

const SPECS = [...POLICY_NAMES, 'clock:k=3', 'sieve:k=0', 'ran-clock:k=15:cap=2', 'fifo-m:m=3', 'rand-m:m=4'];
const KEYS = 24;
const requests = fc.array(fc.oneof(fc.nat(5), fc.nat(KEYS - 1)), { maxLength: 250, size: 'max' });
const capacities = fc.oneof(fc.constant(1), fc.integer({ min: 1, max: 14 }));
const everyKey = [...Array(KEYS).keys()];

/** Whether each request hit. */
function run(spec, keys, capacity) {
  let now = 0;
  const cache = new PolicyCache(spec, { capacity, nextRequest: () => keys.indexOf(keys[now], now + 1) >>> 0 });
  return keys.map((key, at) => {
    now = at;
    const hit = cache.request(key);
    expect(cache.has(key) && everyKey.filter((each) => cache.has(each)).length <= capacity).toBe(true);
    return hit;
  });
}
const hitsOf = (...args) => run(...args).filter(Boolean).length;

describe.each(SPECS)('%s', (spec) => {
  test('stays within capacity, never beats Belady, and does not care what keys are called', () => {
    fc.assert(
      fc.property(requests, capacities, fc.integer(), (keys, capacity, seed) => {
        const names = shuffled(everyKey, seededIntegers(seed));
        const hits = run(spec, keys, capacity);
        expect(
          run(
            spec,
            keys.map((key) => names[key]),
            capacity,
          ),
        ).toEqual(hits);
        expect(hits.filter(Boolean).length).toBeLessThanOrEqual(hitsOf('belady', keys, capacity));
      }),
      { numRuns: 25 },
    );
  });

  test('evicts key 0 like any other, at capacity 1', () => {
    expect(run(spec, [0, 0, 1, 0, 1, 1], 1)).toEqual([false, true, false, false, false, true]);
  });

  test('honours sizes, removal and pins, and lets go of all but a bounded history', () => {
    const steps = fc.array(
      fc.tuple(fc.constantFrom('request', 'request', 'request', 'request', 'remove', 'pin', 'unpin'), fc.nat(KEYS - 1)),
      { maxLength: 300, size: 'max' },
    );
    fc.assert(
      fc.property(steps, capacities, fc.boolean(), (schedule, capacity, sized) => {
        const sizeOf = (key) => (sized ? 1 + (key % 4) : 1);
        const [pinned, remembered] = [new Set(), new Set()];
        const context = { capacity, sized, nextRequest: () => 0, forget: (key) => remembered.delete(key) };
        const policy = policyNamed(spec)(context);
        const onEvict = (key) => policy.remembers?.(key) && remembered.add(key);
        const cache = new PolicyCache(() => policy, { ...context, onEvict });
        for (const [action, key] of schedule) {
          const result = cache[action](key, sizeOf(key));
          if (action === 'pin' && result) pinned.add(key);
          if (action === 'unpin' || action === 'remove') pinned.delete(key);
          if (cache.has(key)) remembered.delete(key);
          const used = everyKey.reduce((sum, each) => sum + (cache.has(each) ? sizeOf(each) : 0), 0);
          const agrees = everyKey.every(
            (each) => cache.has(each) || remembered.has(each) === Boolean(policy.remembers?.(each)),
          );
          expect(
            used === cache.used && used <= capacity && agrees && [...pinned].every((each) => cache.has(each)),
          ).toBe(true);
        }
      }),
      { numRuns: 25 },
    );
    let known = 0;
    const policy = policyNamed(spec)({ capacity: 50, nextRequest: () => 0 });
    const cache = new PolicyCache(() => policy, { capacity: 50 });
    for (let key = 0; key < 20_000; key++) cache.request(key % 3 === 0 ? key % 40 : key);
    for (let key = 0; key < 20_000; key++) if (!cache.has(key) && policy.remembers?.(key)) known++;
    expect(known).toBeLessThanOrEqual((spec === 'w-tinylfu' ? 12 : 4) * 50);
  });
});

test.each([
  ['clock', 'CEF'],
  ['sieve', 'CEF'],
])('%s follows Figures 2 and 3: the hand clears A and B, takes C, spares D, and goes on', (spec, evicted) => {
  const gone = [];
  const cache = new PolicyCache(spec, { capacity: 7, onEvict: (id) => gone.push(String.fromCharCode(65 + id)) });
  const request = (letters) => [...letters].map((letter) => cache.request(letter.charCodeAt(0) - 65));
  request('ABCDEFGABG');
  expect(request('HADIBJ')).toEqual([false, true, true, false, true, false]);
  expect(gone.join('')).toBe(evicted);
  // Past G the two part ways: CLOCK's hand comes round to A, and SIEVE's goes on to the newcomers.
  request('KL');
  expect(gone.slice(3).join('')).toBe(spec === 'clock' ? 'HD' : 'HI');
});

test('with their extras turned off, the variants are the plain policies', () => {
  const pairs = [
    ['clock:k=0', 'fifo'],
    ['sieve:k=0', 'fifo'],
    ['fifo-m:m=1', 'fifo'],
    ['ran-clock:k=0', 'random'],
    ['ran-clock:k=9:cap=1', 'random'],
    ['aug-ts:theta=2', 'arc'],
  ];
  fc.assert(
    fc.property(
      requests,
      capacities,
      fc.constantFrom(...pairs),
      (keys, capacity, [a, b]) => void expect(run(a, keys, capacity)).toEqual(run(b, keys, capacity)),
    ),
    { numRuns: 60 },
  );
});

test('AUG-ADAPT wins the loop, and keeps up with ARC elsewhere', async () => {
  const below = seededIntegers(1);
  const made = (keyAt) => traceOf(Array.from({ length: 300_000 }, (_, at) => keyAt(at)));
  const percent = async (trace) =>
    (
      await simulate(
        trace,
        ['aug-adapt', 'arc'].map((policy) => ({ policy, capacity: 1000 })),
      )
    ).map(({ misses }) => 100 - misses / 3000);
  expect((await percent(made((at) => at % 2000)))[0]).toBeGreaterThanOrEqual(45);
  for (const trace of [
    workload('zipf:keys=10000:theta=0.99:requests=3e5'),
    made(() => (below(10) < 9 ? below(1000) : 1000 + below(9000))),
    made((at) => ((at >> 2) + 137 * (at % 4)) % 10_000),
  ]) {
    const [adaptive, arc] = await percent(trace);
    expect(Math.abs(adaptive - arc)).toBeLessThan(1.5);
  }
});

test('a wrong name or parameter is refused with what is known', () => {
  expect(() => policyNamed('mru')).toThrow(/Use one of fifo, lru/);
  expect(() => policyNamed('lru:k=1')).toThrow(/no parameter "k"/);
  expect(() => policyNamed('clock:k=1.5')).toThrow(/whole number from 0 to 65535/);
});
