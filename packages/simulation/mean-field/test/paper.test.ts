// The figures of Wang, Desnoyers and Van Houdt (2026).
import { solveModel, zipfPopularities } from '@servicecut/mean-field';
import { expect, test } from 'vitest';

const SIZES = [
  [30, 10],
  [60, 20],
  [120, 60],
  [240, 40],
  [480, 100],
  [960, 200],
];

test.each([
  [2, 'irm', 15, 0.5, '0.5707 0.5529 0.3720 0.7332 0.6688 0.6627'],
  [2, 'irm', 15, 0.8, '0.4345 0.3990 0.2411 0.5312 0.4526 0.4336'],
  [2, 'irm', 15, 1.1, '0.2943 0.2460 0.1272 0.3014 0.2262 0.1976'],
  [5, 'irm', 1, 0.5, '0.5989 0.5840 0.4071 0.7536 0.6939 0.6878'],
  [5, 'irm', 1, 0.8, '0.4844 0.4463 0.2796 0.5737 0.4936 0.4729'],
  [5, 'irm', 1, 1.1, '0.3439 0.2876 0.1539 0.3406 0.2578 0.2252'],
  [6, 'hyperexp', 1, 0.5, '0.4061 0.3972 0.2589 0.5780 0.5138 0.5096'],
  [6, 'hyperexp', 1, 0.8, '0.3360 0.3110 0.1820 0.4442 0.3714 0.3559'],
  [6, 'hyperexp', 1, 1.1, '0.2443 0.2050 0.1024 0.2660 0.1967 0.1719'],
  [7, 'hyperexp', 15, 0.5, '0.3996 0.3878 0.2470 0.5690 0.5034 0.4989'],
  [7, 'hyperexp', 15, 0.8, '0.3114 0.2865 0.1635 0.4172 0.3466 0.3321'],
  [7, 'hyperexp', 15, 1.1, '0.2150 0.1801 0.0879 0.2386 0.1754 0.1533'],
] as const)('Table %d (%s, K = %d) at theta %d', (_, arrivals, k, theta, printed) => {
  const ratios = SIZES.map(
    ([objects, capacity]) =>
      solveModel({ popularities: zipfPopularities(objects, theta), capacity, k, arrivals }).missRatio,
  );
  expect(ratios.map((ratio) => ratio.toFixed(4)).join(' ')).toBe(printed);
});

test.each([
  ['irm', '14.19', '1.69'],
  ['hyperexp', '10.96', '2.19'],
] as const)('Section 6.2.2: under %s, x0 is %s and a miss takes %s probes', (arrivals, zeros, probes) => {
  const { probesPerMiss } = solveModel({ popularities: zipfPopularities(120, 0.8), capacity: 24, k: 15, arrivals });
  expect([(24 / probesPerMiss).toFixed(2), probesPerMiss.toFixed(2)]).toEqual([zeros, probes]);
});
