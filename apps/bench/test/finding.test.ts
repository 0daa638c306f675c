import { expect, test } from 'vitest';
import { findingOf } from '../src/finding.js';

const scores = (values) =>
  Object.entries(values).flatMap(([policy, list]) => list.map((value, at) => ({ policy, capacity: `c${at}`, value })));

test.each([
  [{ lru: [0.5, 0.2] }, 'The cost of lru is 0.5 at c0, and 0.2 at c1.'],
  [{ a: [0.4], lru: [0.5] }, "a does best at c0: its cost is 0.4, 20% below lru's 0.5."],
  [{ lru: [0.5], a: [0.6] }, "No policy beats lru here. a comes nearest, at c0: its cost is 0.6, 20% above lru's 0.5."],
  [
    { lru: [4, 4, 4], a: [3, 3, 3], b: [5, 5, 2], belady: [1, 1, 1] },
    "a does best at 2 of 3 capacities. b gains most at c2: its cost is 2, 50% below lru's 4. Knowing the future, belady reaches 1 there.",
  ],
])('the finding for %j', (values, finding) => {
  expect(findingOf(scores(values), { name: 'cost' })).toBe(finding);
});
