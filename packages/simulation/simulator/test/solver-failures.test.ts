import { expect, test } from 'vitest';
import { FAULTS, withFault } from '../../../../tooling/testing/faulty-highs.js';
import { workload } from '../src/index.js';
import { optimalSchedule } from '../src/optimal.js';

test.each(Object.entries(FAULTS))('after %s, the optimum is what it is without a solver', async (_, fault) => {
  const run = (timeLimit) =>
    optimalSchedule(workload('zipf:keys=20:requests=200'), { fetchSteps: 5, capacity: 3, timeLimit });
  const [result, threads] = await withFault(fault, () => run(100));
  expect(threads).toHaveLength(1);
  expect(result).toEqual({ ...(await run(0)), optimal: false });
});
