import { solveModel, solveTransient, zipfPopularities } from '@servicecut/mean-field';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { HYPEREXP, POISSON, slowTransient, smallModels, sum } from './oracle.js';

test('long implicit steps agree with short explicit ones', () => {
  const agrees = fc.property(smallModels, fc.integer({ min: 1, max: 12 }), (model, requests) => {
    const [fast] = solveTransient(model, [requests]);
    const slow = slowTransient(model, requests, 0.004);
    expect(Math.abs(fast.missRatio - slow.missRatio)).toBeLessThan(0.002);
    expect(fast.cached / slow.cached).toBeCloseTo(1, 2);
  });
  fc.assert(agrees, { numRuns: 30 });
});

test.each([POISSON, HYPEREXP])('leaving out counters that are out of reach changes nothing', (arrivals) => {
  const model = { popularities: [9, 4, 2, 1], capacity: 2, arrivals };
  const [fast] = solveTransient({ ...model, k: 65_535 }, [8]);
  expect(Math.abs(fast.missRatio - slowTransient({ ...model, k: 20 }, 8, 0.004).missRatio)).toBeLessThan(0.001);
});

test('the transient converges to the fixed point', () => {
  const converges = fc.property(smallModels, (model) => {
    for (const { missRatio, cached } of solveTransient(model, [1e6, 1e12])) {
      expect(missRatio).toBeCloseTo(solveModel(model).missRatio, 6);
      expect(cached).toBe(model.capacity);
    }
  });
  fc.assert(converges, { numRuns: 40 });
});

test.each(['irm', 'hyperexp'] as const)('so it does with 100,000 objects under %s', (arrivals) => {
  const model = { popularities: zipfPopularities(1e5, 0.9), capacity: 1e4, k: 15, arrivals };
  expect(solveTransient(model, [1e8])[0].missRatio).toBeCloseTo(solveModel(model).missRatio, 5);
});

test('while there is room, only first requests miss', () => {
  const popularities = Array.from(zipfPopularities(2000, 0.8));
  const times = [5000, 0, 30, 1e12, 700];
  const points = solveTransient({ popularities, capacity: 2000, k: 3 }, times);
  expect(points.map(({ requests }) => requests)).toEqual(times);
  for (const { requests, missRatio, cached } of points) {
    expect(missRatio).toBeCloseTo(sum(popularities.map((p) => p * Math.exp(-p * requests))), 3);
    expect(Math.abs(cached - sum(popularities.map((p) => 1 - Math.exp(-p * requests))))).toBeLessThan(1);
  }
});
