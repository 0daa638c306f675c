// The paper cited here is "Performance Analysis of the Randomized SIEVE/CLOCK Cache Replacement Algorithm".
import { ServicecutError } from '@servicecut/errors';
import { leastCapacity, solveModel, zipfPopularities } from '@servicecut/mean-field';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { bisect, slowFixedPoint, smallModels, sum } from './oracle.js';

const zipfModels = fc
  .record({
    objects: fc.integer({ min: 2, max: 5000 }),
    theta: fc.constantFrom(0, 1e-4, 0.05, 0.5, 0.99, 2),
    share: fc.integer({ min: 0, max: 1000 }),
    k: fc.constantFrom(0, 1, 6, 15, 1000, 65_535),
  })
  .map(({ objects, theta, share, k }) => ({
    popularities: Array.from(zipfPopularities(objects, theta)),
    capacity: 1 + Math.round(((objects - 2) * share) / 1000),
    k,
  }));
const kinds = fc.constantFrom('irm', 'hyperexp');
const caps = fc.constantFrom(undefined, 2, 5, 64);

test('any phase type, with or without a cap, agrees with solving each chain densely', () => {
  const agrees = fc.property(smallModels, (model) => {
    const [fast, slow] = [solveModel(model), slowFixedPoint(model)];
    expect(fast.missRatio).toBeCloseTo(slow.missRatio, 6);
    expect(fast.probesPerMiss / slow.probesPerMiss).toBeCloseTo(1, 5);
  });
  fc.assert(agrees, { numRuns: 60 });
});

test('grouping objects agrees with Theorem 1 summed over every one', () => {
  fc.assert(
    fc.property(zipfModels, (model) => {
      const { popularities, capacity, k } = model;
      const absent = (load) => (load === 1 ? 1 / (k + 2) : (load - 1) / Math.expm1((k + 2) * Math.log(load)));
      const tooFast = (log) => sum(popularities.map((p) => absent(p / Math.exp(log)))) > popularities.length - capacity;
      const z = Math.exp(bisect(-40, 0, tooFast));
      const missRatio = sum(popularities.map((p) => p * absent(p / z)));
      const fast = solveModel(model);
      expect(fast.missRatio / missRatio).toBeCloseTo(1, 6);
      expect((fast.probesPerMiss * missRatio) / (capacity * z)).toBeCloseTo(1, 6);
    }),
  );
});

test('an infinite K gives the limits of Corollaries 1 and 2', () => {
  // Corollary 2 through the G/M/1 queue: a request finds its object with the chance s that solves s = A(z (1 - s)).
  const transforms = { irm: (s) => 1 / (1 + s), hyperexp: (s) => 2.75 / (5.5 + s) + 0.275 / (0.55 + s) };
  const agrees = fc.property(zipfModels, kinds, ({ popularities, capacity }, arrivals) => {
    let [always, rest] = [0, 1];
    while (popularities[always] >= rest / (capacity - always)) rest -= popularities[always++];
    const z = rest / (capacity - always);
    const missed = (p) => p * bisect(0, 1, (miss) => transforms[arrivals]((z * miss) / p) > 1 - miss);
    const { missRatio } = solveModel({ popularities, capacity, k: Infinity, arrivals });
    expect(missRatio / sum(popularities.slice(always).map(missed))).toBeCloseTo(1, 5);
  });
  fc.assert(agrees, { numRuns: 60 });
});

test.each([
  ['irm', undefined],
  ['hyperexp', undefined],
  ['hyperexp', 4],
] as const)('a million objects under %s with cap %s are near the limit at K = 65,535', (arrivals, probeCap) => {
  const model = { popularities: zipfPopularities(1e6, 0.99), capacity: 1e5, arrivals, probeCap };
  const [random, large, limit] = [0, 65_535, Infinity].map((k) => solveModel({ ...model, k }).missRatio);
  expect(large).toBeCloseTo(limit, 8);
  expect(large).toBeLessThan(0.95 * random);
});

test('the least capacity meets the target, and one less does not', () => {
  const targets = fc.oneof(
    fc.nat(100).map((percent) => percent / 100),
    fc.constantFrom(1e-300, 1e-6),
  );
  const isLeast = fc.property(zipfModels, kinds, caps, targets, (zipf, arrivals, probeCap, target) => {
    const model = { ...zipf, arrivals, probeCap };
    const found = leastCapacity(model, target);
    expect(found).toEqual(solveModel({ ...model, capacity: found.capacity }));
    expect(found.missRatio).toBeLessThanOrEqual(target);
    if (found.capacity > 1)
      expect(solveModel({ ...model, capacity: found.capacity - 1 }).missRatio).toBeGreaterThan(target);
    expect(leastCapacity(model, solveModel(model).missRatio).capacity).toBe(model.capacity);
  });
  fc.assert(isLeast, { numRuns: 60 });
});

test('order, scale and objects that are never requested change nothing', () => {
  const { missRatio } = solveModel({ popularities: [0.5, 0.3, 0.2], capacity: 2, k: 3 });
  for (const popularities of [Uint32Array.of(0, 20, 50, 0, 30), [1.5e308, 0.6e308, 0.9e308]]) {
    expect(solveModel({ popularities, capacity: 2, k: 3 }).missRatio).toBeCloseTo(missRatio, 10);
  }
});

test.each([2, 3, 100])('a capacity of %d holds both requested objects, and never misses', (capacity) => {
  expect(solveModel({ popularities: [1, 0, 4], capacity, k: 1 })).toEqual({ capacity, missRatio: 0, probesPerMiss: 0 });
});

test('popularities hundreds of orders of magnitude apart give finite answers', () => {
  const weights = fc.array(
    fc.nat(320).map((digits) => 10 ** -digits),
    { minLength: 4, maxLength: 8 },
  );
  const ks = fc.constantFrom(0, 1, 65_535, Infinity);
  fc.assert(
    fc.property(weights, ks, kinds, caps, (popularities, k, arrivals, probeCap) => {
      const { missRatio, probesPerMiss } = solveModel({ popularities, capacity: 2, k, arrivals, probeCap });
      const outsideTopTwo = sum(popularities.toSorted((a, b) => b - a).slice(2)) / sum(popularities);
      expect(missRatio).toBeGreaterThanOrEqual(0);
      // RANDOM does worst: its misses go as the root of the share that does not fit.
      expect(missRatio).toBeLessThan(3 * Math.sqrt(outsideTopTwo) + 1e-11);
      expect(probesPerMiss).toBeGreaterThanOrEqual(1);
      expect(probesPerMiss).toBeLessThan((probeCap ?? Infinity) + 1e-9);
    }),
  );
});

test.each([
  [{ popularities: [] }, /no object is ever requested/],
  [{ popularities: [0, 0] }, /no object is ever requested/],
  [{ popularities: [1, -1] }, /popularities\[1\]: .* found -1/],
  [{ popularities: [Number.NaN] }, /popularities\[0\]/],
  [{ capacity: 1.5 }, /capacity: expected a whole number/],
  [{ k: -1 }, /k: expected/],
  [{ probeCap: 0 }, /probeCap: expected/],
  [{ arrivals: 'pareto' }, /arrivals: expected "irm"/],
  [{ arrivals: { initial: [0.5], generator: [[-1]] } }, /sum to 1/],
  [{ arrivals: { initial: [1, 0], generator: [[-1, 0]] } }, /expected 2 rows/],
  [{ arrivals: { initial: [1], generator: [[1]] } }, /generator\[0\]\[0\]: expected a rate of at most 0/],
  [
    {
      arrivals: {
        initial: [1, 0],
        generator: [
          [-1, 2],
          [0, -1],
        ],
      },
    },
    /a sum of at most 0/,
  ],
  [
    {
      arrivals: {
        initial: [1, 0],
        generator: [
          [-1, 1],
          [1, -1],
        ],
      },
    },
    /never leads to a request/,
  ],
])('%j is refused', (change, message) => {
  const solve = () => solveModel({ popularities: [3, 2, 1], capacity: 1, k: 1, ...change });
  expect(solve).toThrow(ServicecutError);
  expect(solve).toThrow(message);
});
