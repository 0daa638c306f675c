import { dualBound, solve } from '@servicecut/solver';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { seededIntegers } from '../../../../tooling/testing/random.js';

const columns = [0, 1, 2, 3, 4, 5];
const dot = (values, mask) => values.reduce((sum, value, at) => sum + value * ((mask >> at) & 1), 0);

test('whatever the size and sign of the numbers, a bound holds and a solvable program is not called infeasible', async () => {
  await fc.assert(
    fc.asyncProperty(fc.integer(), async (seed) => {
      const below = seededIntegers(seed);
      const draw = () => columns.map(() => (below(4) === 0 ? -1 : 1) * below(10 ** below(16)));
      const [cost, solution] = [draw(), below(64)];
      const rows = [['lower'], ['upper'], ['lower', 'upper']].slice(0, 1 + below(3)).map((sides) => {
        const unit = 2 ** (30 * below(4) - 60);
        const values = draw().map((value) => value * unit);
        return { columns, values, ...Object.fromEntries(sides.map((side) => [side, dot(values, solution)])) };
      });
      const fits = (mask) =>
        rows.every(
          ({ values, lower = -Infinity, upper = Infinity }) => dot(values, mask) >= lower && dot(values, mask) <= upper,
        );
      const least = Math.min(...[...Array(64).keys()].filter(fits).map((mask) => dot(cost, mask)));
      const found = await solve({ cost, upper: columns.map(() => 1), integers: 6, rows }, 100);
      expect(found.reason ?? found.status).toMatch(/optimal|rounded/);
      expect(found.bound).toBeLessThanOrEqual(least);
    }),
    { numRuns: 150 },
  );
});

test('duals are scaled back', async () => {
  const rows = [{ columns: [0, 1], values: [2e15, 1e15], lower: 1e15 }];
  const program = { cost: [1e15, 1e15], upper: [1, 1], integers: 0, rows };
  const { status, duals } = await solve(program, 100);
  expect([status, duals[0]]).toEqual(['optimal', expect.closeTo(0.5)]);
  expect(5e14 - dualBound(program, duals)).toSatisfy((gap) => gap >= 0 && gap < 10);
});

test('an unbounded program and an empty one are told from an infeasible one', async () => {
  const unbounded = { cost: [-1], upper: [Infinity], integers: 1, rows: [{ columns: [0], lower: 1 }] };
  expect(await solve(unbounded, 100)).toMatchObject({ reason: 'unbounded', bound: -Infinity });
  const empty = { cost: [], upper: [], integers: 0, rows: [] };
  expect(await solve(empty, 100)).toMatchObject({ status: 'optimal', bound: 0 });
  expect(await solve({ ...empty, rows: [{ columns: [], lower: 1 }] }, 100)).toMatchObject({ status: 'infeasible' });
});
