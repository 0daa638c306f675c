// The paper cited here is "Performance Analysis of the Randomized SIEVE/CLOCK Cache Replacement Algorithm".
import { solveModel, zipfPopularities } from '@servicecut/mean-field';
import { expect, test } from 'vitest';
import { runApp } from '../../../tooling/testing/commands.js';

const WORKLOAD = '--objects 960 --zipf 0.8';
const model = (flags: string) => runApp('bench', ['model', ...flags.split(' ')]);

test.each([
  ['--k 15', { k: 15 }],
  ['--k 65535 --arrivals hyperexp', { k: 65_535, arrivals: 'hyperexp' }],
  ['--k inf --probe-cap 3', { k: Infinity, probeCap: 3 }],
] as const)('%s gives what the library does', (flags, options) => {
  expect(model(`${WORKLOAD} --capacity 200 ${flags} --json`).json).toEqual(
    solveModel({ popularities: zipfPopularities(960, 0.8), capacity: 200, ...options }),
  );
});

test('a target gives the least capacity', () => {
  // Table 2 has 0.4336 at a capacity of 200.
  expect(model(`${WORKLOAD} --k 15 --target-miss-ratio 0.4337 --csv`).stdout).toMatch(
    /^capacity,missRatio,probesPerMiss\r?\n200,0\.433/,
  );
});

test('the transient runs from an empty cache to the steady state', () => {
  expect(model(`${WORKLOAD} --k 15 --capacity 200 --transient 0,1e7 --json`).json.results).toEqual([
    { requests: 0, missRatio: 1, cached: 0 },
    { requests: 1e7, missRatio: expect.closeTo(0.4336, 4), cached: 200 },
  ]);
});

test('a scan gives one point, or the curve', () => {
  const half = { capacity: 2, missRatio: expect.closeTo(0.7968, 4) };
  expect(model('--scan --objects 4 --capacity 2 --json').json.results).toEqual([half]);
  expect(model('--scan --objects 4 --json').json.results).toMatchObject([
    { capacity: 1 },
    half,
    { capacity: 3 },
    { capacity: 4, missRatio: 0 },
  ]);
});

test.each([
  [`${WORKLOAD} --k 1`, /--capacity is missing.*--target-miss-ratio/],
  [`${WORKLOAD} --capacity 5`, /--k is missing/],
  ['--objects 9 --capacity 5 --k 1', /--zipf is missing/],
  ['--scan', /--objects is missing/],
  ['--scan --objects 0', /objects: expected a whole number of at least 1/],
  ['--scan --objects 9 --k 1', /cannot be used with/],
  ['--objects 1e12 --zipf 1 --capacity 5 --k 1', /objects: expected at most/],
  [`${WORKLOAD} --k 1 --capacity 0`, /capacity: expected a whole number of at least 1, found 0/],
  [`${WORKLOAD} --k 1.5 --capacity 5`, /whole number/],
  [`${WORKLOAD} --k 1 --capacity 5 --probe-cap 0`, /probeCap: expected/],
  [`${WORKLOAD} --k 1 --capacity 5 --arrivals pareto`, /irm, hyperexp/],
  [`${WORKLOAD} --k 1 --target-miss-ratio 20`, /from 0 to 1, found 20/],
  [`${WORKLOAD} --k 1 --capacity 5 --target-miss-ratio 0.2`, /cannot be used with/],
  [`${WORKLOAD} --k 1 --capacity 5 --transient 1e15`, /from 0 to 1e12/],
  [`${WORKLOAD} --k inf --capacity 5 --transient 1e9`, /states.*Lower k/],
])('model %s exits 2', (flags, message) => {
  const { status, stdout, stderr } = model(flags);
  expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/\n\s+at /);
});
