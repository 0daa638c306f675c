import { simulate, workload } from '@servicecut/simulator';
import { expect, test } from 'vitest';
import { solveModel, zipfPopularities } from '../src/index.js';

const REQUESTS = 2_000_000;

test.each([
  [240, 60, 0.8, 1, 'irm', undefined],
  [240, 100, 1.1, 15, 'irm', undefined],
  [960, 200, 0.5, 15, 'irm', undefined],
  [480, 100, 0.8, 15, 'irm', 3],
  [240, 60, 0.8, 1, 'hyperexp', undefined],
  [480, 200, 0.8, 15, 'hyperexp', undefined],
])(
  'simulation is within one percent of the model: %d objects, capacity %d, Zipf %d, K %d, %s, cap %s',
  async (objects, capacity, theta, k, arrivals, probeCap) => {
    const trace = workload(
      `${arrivals === 'irm' ? 'zipf' : 'renewal'}:keys=${objects}:theta=${theta}:requests=${REQUESTS}`,
    );
    const [{ misses }] = await simulate(trace, [
      { policy: `ran-clock:k=${k}${probeCap ? `:cap=${probeCap}` : ''}`, capacity },
    ]);
    const { missRatio } = solveModel({
      popularities: zipfPopularities(objects, theta),
      capacity,
      k,
      arrivals,
      probeCap,
    });
    expect(Math.abs(misses / REQUESTS / missRatio - 1)).toBeLessThan(0.01);
  },
);
