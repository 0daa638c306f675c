import { expect, test } from 'vitest';
import { comparePlacements, placementWorkload, Remarc, remarcAction, remarcPolicy, remarcScore } from '../src/index.js';

const trace = { ids: [0], nodes: [0] };
const system = { latencies: [1, 1], remotePenalty: 1, migrationCost: 1 };

test.each([
  () => comparePlacements(),
  () => comparePlacements({}, system),
  () => comparePlacements(trace, {}),
  () => comparePlacements(trace, system, 'ema'),
  () => placementWorkload('burst', null),
  () => remarcPolicy(null),
  () => remarcScore('evict'),
  () => remarcAction([1, 2]),
  () => new Remarc(),
  () => new Remarc({ sources: 2 }).access([0], 0),
])('wrong argument %# is refused in our words', async (call) => {
  await expect((async () => call())()).rejects.toMatchObject({ name: 'ServicecutError' });
});

test('progress runs through the strategies in turn', () => {
  const shares = [];
  comparePlacements(trace, system, ['oracle', 'majority'], { onProgress: (share) => shares.push(share) });
  expect(shares).toEqual([0, 0.25, 0.5, 0.75]);
});
