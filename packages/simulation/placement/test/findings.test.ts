// The findings of the REMARC paper, on the runs whose figures are in docs/reference/placement.md.
import { comparePlacements, placementWorkload, remarcTable } from '@servicecut/placement';
import { expect, test } from 'vitest';

const PAIR = { latencies: [100, 100], remotePenalty: 300, migrationCost: 2000 };
const WORKLOADS = ['zipf-strong', 'zipf-mixed', 'temporal', 'burst'];

function run(spec, strategies, system = PAIR) {
  const trace = placementWorkload(spec, { nodes: system.latencies.length });
  const { results } = comparePlacements(trace, system, strategies);
  return strategies.map((name) => results.find(({ strategy }) => strategy === name));
}

test.each([
  [3, 0.5],
  [2, 0.7],
])('Finding 9 holds: a compare ratio stops keys bouncing among %i caches', (sources, bias) => {
  const [without, compared] = run(
    `zipf-mixed:theta=0.99:keys=999:requests=5e5:bias=${bias}:sources=${sources}`,
    ['desire:ratio=0:every=1', 'desire:ratio=1.1:every=1'],
    { ...PAIR, latencies: [...Array(sources).fill(100), 800], capacities: [...Array(sources).fill(67), Infinity] },
  );
  expect(without.meanCost / compared.meanCost).toBeGreaterThan(2.3);
  expect(without.migrations / compared.migrations).toBeGreaterThan(10);
});

test('Finding 45 fails on Temporal as described, and holds if both phases use the same keys', () => {
  const [majority, ema] = run('temporal', ['majority', 'ema']);
  expect(majority.meanCost).toBeLessThan(ema.meanCost);
  const [stale, adapted] = run('temporal:shared=1', ['majority', 'ema']);
  expect(adapted.meanCost).toBeLessThan(stale.meanCost / 2);
});

test('Finding 47 holds in part: the linear projection is EMA at equal rates, and the log one is dearer on noise', () => {
  const names = ['ema', ...['linear', 'product', 'log'].map((name) => `remarc-${name}:alpha=0.125`)];
  const gaps = ['zipf-mixed', 'temporal'].map((spec) => {
    const [ema, ...projections] = run(spec, names);
    return projections.map(({ meanCost }) => Math.abs(meanCost - ema.meanCost));
  });
  expect(Math.max(...gaps.flatMap((gap) => gap.slice(0, 2)))).toBeLessThan(0.01);
  expect(gaps[0][2]).toBeGreaterThan(10);
});

test('Finding 49 fails: Migrate is seldom 0, and is silent only at thresholds it cannot reach', () => {
  const table = remarcTable('migrate', 2);
  expect([table.filter((score) => score === 0).length, Math.max(...table)]).toEqual([31, 0.5]);
  const [usual, high] = run('temporal', ['remarc', 'remarc:feedback=0:threshold=0.5']);
  expect([usual.migrations, high.migrations]).toEqual([2500, 0]);
});

test('Finding 53 holds in part: success is a coin flip on the Zipf workloads, and not on the others', () => {
  const [strong, mixed, temporal, burst] = WORKLOADS.map((spec) =>
    run(spec, ['ema', 'remarc']).map(({ successRate }) => successRate),
  );
  for (const rate of [...strong, ...mixed]) expect(rate).toBeCloseTo(0.5, 1);
  expect(temporal).toEqual([1, 1]);
  expect(Math.min(...burst)).toBeGreaterThan(0.7);
});
