import { verifyCertificate } from '@servicecut/certificates';
import { rank } from '@servicecut/impact';
import { createNetwork, toNetworkFile } from '@servicecut/network';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { arbitraryNetwork } from '../../../../tooling/testing/arbitrary-networks.js';
import { residents, servedDemands } from '../../../../tooling/testing/oracle.js';
import { seededIntegers } from '../../../../tooling/testing/random.js';
import { rankCorrelation } from '../src/correlation.js';
import { comparePolicies, OnlineCache } from '../src/index.js';

/** The block-reference case: one location and one demand a block, and nothing resident at first. */
function pages(weights) {
  const ids = weights.map((_, page) => `${page}`);
  return createNetwork({
    origin: 'o',
    locations: ids.map((id) => ({ id, resident: false })),
    links: ids.map((id) => ['o', id]),
    demands: ids.map((id) => ({ id, servedBy: [id], weight: weights[id] })),
  });
}

function beladyFaults(requests, slots) {
  let cache = [];
  return requests.filter((page, now) => {
    if (cache.includes(page)) return false;
    const nextUse = (each) => [...requests, each].indexOf(each, now);
    cache = [...cache.sort((a, b) => nextUse(a) - nextUse(b)).slice(0, slots - 1), page];
    return true;
  }).length;
}

test('every operation keeps capacity and protection, can be certified, and changes nothing when refused', () => {
  const operations = fc.array(
    fc.tuple(
      fc.constantFrom('request', 'request', 'request', 'evict', 'reload', 'free', 'invalidate', 'resize', 'pin'),
      fc.noBias(fc.nat()),
    ),
    { minLength: 20, maxLength: 40 },
  );
  fc.assert(
    fc.property(
      arbitraryNetwork().filter((file) => file.demands.length > 0),
      fc.constantFrom('marking', 'landlord'),
      operations,
      (file, policy, steps) => {
        const network = createNetwork(file);
        const cache = new OnlineCache(network, { capacity: Infinity, policy });
        let capacity = Infinity;
        for (const [name, pick] of steps) {
          const of = (ids) => ids[pick % ids.length];
          const argument = {
            request: of(network.demands.ids),
            invalidate: [of(file.locations).id],
            resize: pick % 25,
            pin: of(network.blocks.ids),
          }[name] ?? [of(network.blocks.ids)];
          const [before, victim] = [toNetworkFile(cache.snapshot()), cache.victim];
          const outcome = cache[name](argument);
          if (name === 'pin') continue;
          const after = toNetworkFile(cache.snapshot());
          if (!outcome.ok) {
            expect([after, cache.victim]).toEqual([before, victim]);
            continue;
          }
          if (name === 'resize') capacity = argument;
          const guarded = (state) =>
            [...residents(state), ...servedDemands(state)].filter((each) => each.protected).map(({ id }) => id);
          expect(guarded(after)).toEqual(expect.arrayContaining(guarded(before)));
          expect(cache.used).toBe(residents(after).reduce((sum, { size = 1 }) => sum + size, 0));
          expect(cache.used).toBeLessThanOrEqual(capacity);
          if (name === 'request') expect(servedDemands(after).map(({ id }) => id)).toContain(argument);
          expect(verifyCertificate(outcome.certificate())).toMatchObject({
            accepted: true,
            claim: { impact: outcome.impact, admissible: true },
          });
        }
      },
    ),
  );
});

test('with nothing marked, the victim is that of a fresh ranking', () => {
  fc.assert(
    fc.property(arbitraryNetwork({ locations: 40 }), (file) => {
      const cache = new OnlineCache(
        createNetwork({ ...file, locations: file.locations.map((each) => ({ ...each, size: each.size + 1 })) }),
        { capacity: Infinity },
      );
      do expect(cache.victim).toBe(rank(cache.snapshot()).victim);
      while (cache.victim !== null && cache.evict([cache.victim]).ok);
    }),
  );
});

test('Theorem 9.1: blocks move freely between resident and recoverable, and freed is for good', () => {
  const steps = fc.array(
    fc.tuple(
      fc.constantFrom('evict', 'reload', 'reload', 'free'),
      fc.subarray(['0', '1', '2', '3', '4'], { maxLength: 2 }),
    ),
  );
  fc.assert(
    fc.property(steps, (schedule) => {
      const cache = new OnlineCache(pages([1, 1, 1, 1, 1]), { capacity: 5 });
      const model = Array(5).fill('recoverable');
      for (const [name, blocks] of schedule) {
        const refused = name === 'reload' && blocks.some((block) => model[block] === 'freed');
        expect(cache[name](blocks)).toMatchObject(refused ? { ok: false, reason: 'freed' } : { ok: true });
        for (const block of blocks)
          if (!refused && model[block] !== 'freed')
            model[block] = { evict: 'recoverable', reload: 'resident', free: 'freed' }[name];
        expect(model.map((_, block) => cache.statusOf(`${block}`))).toEqual(model);
      }
    }),
  );
});

test("Theorem 6.2: faults are at most k × Belady's + k, where pinned blocks lower k", () => {
  const requests = fc.oneof(
    fc.array(fc.nat(6), { maxLength: 120, size: 'max' }),
    fc.integer({ min: 2, max: 7 }).map((loop) => Array.from({ length: 120 }, (_, at) => at % loop)),
  );
  fc.assert(
    fc.property(
      requests,
      fc.array(fc.nat(50), { minLength: 8, maxLength: 8 }),
      fc.integer({ min: 1, max: 5 }),
      fc.boolean(),
      fc.constantFrom('marking', 'landlord'),
      (sequence, weights, k, pins, policy) => {
        const cache = new OnlineCache(pages(weights), { capacity: pins ? k + 1 : k, policy });
        if (pins) cache.pin(cache.reload(['7']).loaded[0]);
        const faults = sequence.filter((page) => cache.request(`${page}`).loaded.length > 0).length;
        const optimum = beladyFaults(sequence, k);
        expect(faults).toBeGreaterThanOrEqual(optimum);
        expect(faults).toBeLessThanOrEqual(k * optimum + k);
        expect(cache.statusOf('7')).toBe(pins ? 'resident' : 'recoverable');
      },
    ),
  );
});

test('marking spares a marked block, and Landlord spares one that is dear to fetch', () => {
  const evictions = (options, sequence) => {
    const cache = new OnlineCache(pages([1, 2, 9, 5]), { capacity: 2, ...options });
    return [...sequence].flatMap((page) => cache.request(page).evicted).join('');
  };
  expect(evictions({}, '1203')).toBe('12');
  expect(evictions({ policy: 'landlord', fetchCost: (id) => (id === '0' ? 100 : 1) }, '012312')).toBe('1231');
});

test('only the near tier counts against the capacity', () => {
  const cache = new OnlineCache(pages([1, 1, 1]), { capacity: 1, nearTier: ['0', '1'] });
  expect([...'201'].map((page) => cache.request(page).evicted)).toEqual([[], [], ['0']]);
});

test('the baselines are the textbook policies, and break protections that marking keeps', () => {
  const requests = [...'012030423032120'];
  const faults = comparePolicies(pages([1, 1, 1, 1, 1]), {
    capacity: 3,
    requests,
    policies: ['lru', 'fifo', 'lfu'],
  }).map((result) => result.faults);
  expect(faults).toEqual([10, 11, 8]);
  const file = toNetworkFile(pages([1, 50, 50, 50]));
  file.demands[0].protected = true;
  const [marking, lru] = comparePolicies(createNetwork(file), {
    capacity: 2,
    requests: 2000,
    policies: ['marking', 'lru'],
  });
  expect(marking.protectionViolations).toBe(0);
  expect(lru.protectionViolations).toBeGreaterThan(0);
});

test('rank correlation handles ties and constants', () => {
  expect([rankCorrelation([1, 2, 3], [9, 5, 1]), rankCorrelation([1, 2], [4, 4])]).toEqual([-1, undefined]);
  expect(rankCorrelation([1, 2, 2, 3], [1, 2, 3, 4])).toBeCloseTo(Math.sqrt(0.9));
});

test.each(['marking', 'landlord'])(
  'under %s, one long run of evictions takes the victims that single steps take',
  (policy) => {
    for (let seed = 1; seed <= 6; seed++) {
      const below = seededIntegers(seed);
      const ids = Array.from({ length: 300 }, (_, at) => `n${at}`);
      const network = createNetwork({
        origin: 'o',
        locations: ids.map((id) => ({ id, block: `b${below(250)}`, size: 1 + below(3) })),
        links: ids.flatMap((id, at) => [0, 1].map(() => [at < 20 ? 'o' : ids[below(seed % 2 ? at : 60)], id])),
        demands: ids.map((id) => ({
          id,
          servedBy: [id, ids[below(300)]],
          weight: below(4),
          protected: below(60) === 0,
        })),
      });
      const [whole, stepwise] = [0, 1].map(() => {
        const cache = new OnlineCache(network, { capacity: Infinity, policy, fetchCost: (id) => id.length });
        for (const id of ids.slice(0, 120)) cache.request(id);
        cache.pin(network.blocks.ids[7]);
        return cache;
      });
      const steps = [];
      while (stepwise.used > 120) steps.push(...stepwise.resize(stepwise.used - 1).evicted);
      expect(steps.length).toBeGreaterThan(100);
      expect(whole.resize(120).evicted).toEqual(steps);
    }
  },
);

test('a value of the wrong type never evicts', () => {
  const network = createNetwork({ origin: 'o', locations: [{ id: 'a' }] });
  const cache = new OnlineCache(network, { capacity: 1 });
  expect(() => cache.resize(null)).toThrow(/capacity: expected a number/);
  expect(() => cache.invalidate(['a'], { force: 'false' })).toThrow(/force: expected true or false/);
  expect(() => comparePolicies(network, { capacity: 1, requests: [], marks: 'servers' })).toThrow(/marks: expected/);
  expect(cache.used).toBe(1);
});
