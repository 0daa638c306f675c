import fc from 'fast-check';
import { expect, test } from 'vitest';
import { seededIntegers, shuffled } from '../../../../tooling/testing/random.js';
import { comparePlacements, placementWorkload } from '../src/index.js';
import { Layout } from '../src/layout.js';
import { problemOf } from '../src/model.js';
import { strategyNamed } from '../src/strategies/registry.js';

const ONLINE = ['majority', 'window:size=9', 'ema', 'desire:every=2', 'remarc', 'remarc:quantized=0', 'remarc-log'];
const PAIR = { latencies: [100, 100], remotePenalty: 300, migrationCost: 500 };
const resultOf = (trace, system, name) =>
  comparePlacements(trace, system, [name]).results.find(({ strategy }) => strategy === name);

const cases = (keys, maxLength) =>
  fc.integer({ min: 2, max: 3 }).chain((count) => {
    const each = (value) => fc.array(value, { minLength: count, maxLength: count });
    return fc.tuple(
      fc
        .array(fc.tuple(fc.nat(keys - 1), fc.nat(count - 1)), { minLength: 1, maxLength, size: 'max' })
        .map((pairs) => ({ ids: pairs.map(([id]) => id), nodes: pairs.map(([, node]) => node) })),
      fc.record({
        latencies: each(fc.nat(6)),
        remotePenalty: fc.nat(9),
        migrationCost: fc.nat(12),
        capacities: each(fc.nat(keys + 1)).filter((rooms) => rooms.reduce((a, b) => a + b) >= keys),
      }),
    );
  });

/** Before each request, tries going from every joint placement that fits to every other. */
function exhaustive({ ids, nodes, start, latencies, remotePenalty, migrationCost }, capacities) {
  const layouts = [...start]
    .reduce((all) => all.flatMap((layout) => latencies.map((_, node) => [...layout, node])), [[]])
    .filter((layout) => capacities.every((room, node) => layout.filter((at) => at === node).length <= room));
  let costs = layouts.map((layout) => (layout.every((node, key) => node === start[key]) ? 0 : Infinity));
  for (const [at, key] of ids.entries()) {
    const before = costs;
    costs = layouts.map((to) => {
      const moved = layouts.map((from, n) => before[n] + migrationCost * to.filter((x, k) => x !== from[k]).length);
      return Math.min(...moved) + latencies[to[key]] + (to[key] === nodes[at] ? 0 : remotePenalty);
    });
  }
  return Math.min(...costs);
}

test('the oracle equals exhaustive search without capacities, and bounds it with them', () => {
  fc.assert(
    fc.property(cases(3, 12), ([trace, system]) => {
      const problem = problemOf(trace, system);
      const { results, oracleIsExact } = comparePlacements(trace, system, ['oracle', ...ONLINE]);
      const [still, oracle, ...others] = results.map(({ totalCost }) => totalCost);
      const best = exhaustive(problem, system.capacities);
      expect(oracle).toBe(exhaustive(problem, []));
      expect(oracleIsExact ? oracle === best : oracle <= best).toBe(true);
      expect(Math.min(still, ...others)).toBeGreaterThanOrEqual(best);
    }),
  );
});

test.each(ONLINE)('%s never overfills a node, and pays for every key that moves', (name) => {
  let moves = 0;
  fc.assert(
    fc.property(cases(12, 200), ([trace, system]) => {
      const problem = problemOf(trace, system);
      const layout = new Layout(problem);
      const strategy = strategyNamed(name)(problem, layout);
      let [total, fits] = [0, true];
      for (const [at, key] of problem.ids.entries()) {
        const before = [...layout.holder];
        strategy(key, trace.nodes[at], at);
        const moved = before.filter((node, each) => node !== layout.holder[each]).length;
        total += system.latencies[before[key]] + (before[key] === trace.nodes[at] ? 0 : system.remotePenalty);
        total += moved * system.migrationCost;
        moves += moved;
        fits &&= system.capacities.every((room, node) => layout.holder.filter((x) => x === node).length <= room);
      }
      expect([fits, resultOf(trace, system, name).totalCost]).toEqual([true, total]);
    }),
    { numRuns: 40 },
  );
  expect(moves).toBeGreaterThan(20);
});

test('renaming keys changes nothing', () => {
  const trace = placementWorkload('burst:keys=50:requests=3000');
  const names = shuffled([...Array(90).keys()], seededIntegers(1));
  const system = { ...PAIR, capacities: [10, 45] };
  expect(comparePlacements({ ...trace, ids: trace.ids.map((id) => names[id]) }, system)).toEqual(
    comparePlacements(trace, system),
  );
});

test('moving pays just below the break-even cost, and not above it', () => {
  const trace = placementWorkload('temporal:keys=100:requests=5000');
  const { breakEven } = comparePlacements(trace, PAIR);
  const at = (migrationCost) => comparePlacements(trace, { ...PAIR, migrationCost });
  expect(at(breakEven - 0.01).cheapest).not.toBe('static');
  expect(at(breakEven + 0.01)).toMatchObject({ cheapest: 'static', recommended: 'static' });
  expect(at(10)).toMatchObject({ cheapest: 'majority', recommended: 'majority' });
  expect(comparePlacements(placementWorkload('temporal:keys=100:requests=5e4'), PAIR)).toMatchObject({
    cheapest: 'majority',
    recommended: 'ema',
  });
});

test('a hot key changes places with a cold one in a full fast tier', () => {
  const trace = { ids: [0, ...Array(9).fill(1)], nodes: Array(10).fill(0) };
  const tiers = { latencies: [1, 10], remotePenalty: 0, migrationCost: 3, capacities: [1, 1] };
  expect(resultOf(trace, tiers, 'majority')).toMatchObject({ accessCost: 28, migrations: 2, breakEven: 31.5 });
});

test('desire keeps to its budget, a window forgets, and feedback calms REMARC on noise', () => {
  const noise = placementWorkload('zipf-mixed:keys=200:requests=64000');
  const moves = (name) => resultOf(noise, PAIR, name).migrations;
  expect(moves('desire:ratio=0')).toBeLessThanOrEqual(1000);
  expect(moves('desire:ratio=0:every=1')).toBeGreaterThan(30_000);
  expect(moves('remarc')).toBeLessThan(moves('remarc:feedback=0') / 2);
  const turn = { ids: Array(40).fill(0), nodes: Array(40).fill(0).fill(1, 20) };
  expect(resultOf(turn, PAIR, 'window:size=4:margin=0').accessCost).toBe(40 * 100 + 3 * 300);
});

test.each([
  [{ ids: [0], nodes: [2] }, {}, /request 1: expected a node from 0 to 1/],
  [{ ids: [0.5], nodes: [0] }, {}, /expected a key/],
  [{ ids: [], nodes: [] }, {}, /at least one request/],
  [{ ids: [0, 1], nodes: [0, 0] }, { capacities: [1, 0] }, /room for 1 keys, and there are 2/],
  [{ ids: [0], nodes: [0] }, { migrationCost: Number.NaN }, /migration cost/],
  [{ ids: [0], nodes: [0] }, { latencies: Array(65).fill(1) }, /from 2 to 64/],
])('bad argument %# is refused', (trace, change, message) => {
  expect(() => comparePlacements(trace, { ...PAIR, ...change })).toThrow(message);
});
