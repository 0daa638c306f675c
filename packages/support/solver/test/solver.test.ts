import { solve } from '@servicecut/solver';
import { expect, test } from 'vitest';

const triangle = {
  cost: [1, 1, 1],
  upper: [1, 1, 1],
  rows: [
    [0, 1],
    [1, 2],
    [0, 2],
  ].map((columns) => ({ columns, lower: 1 })),
};

test('a relaxation gives duals, and an integer program a bound, in calls that overlap', async () => {
  const [linear, whole] = await Promise.all([0, 3].map((integers) => solve({ ...triangle, integers }, 60)));
  expect([...linear.duals]).toEqual([0.5, 0.5, 0.5]);
  expect(whole).toMatchObject({ status: 'optimal', bound: 2 });
});

test('a program with no solution says so', async () => {
  const rows = [...triangle.rows, { columns: [0, 1, 2], upper: 1 }];
  expect(await solve({ ...triangle, integers: 3, rows }, 60)).toEqual({ status: 'infeasible', bound: Infinity });
});
