import { policyNamed } from '@servicecut/policies';
import { holdTrace, simulate, simulateDelays, workload } from '@servicecut/simulator';
import { type Figure, medians, ms, timed } from './measure.js';

const CAPACITY = 100_000;

export async function* delayedSuite(): AsyncIterable<Figure> {
  const trace = await holdTrace(workload('zipf:keys=1e6:theta=0.99:requests=5e6'));
  const delayed = (policy: string, fetchSteps: number): (() => Promise<number>) =>
    timed(() => simulateDelays(trace, [{ policy, capacity: CAPACITY }], { fetchSteps }));
  const fetches = [1, 1000, 100_000, 1_000_000, 1e9];
  const time = await medians<string>({
    // Given as a factory, it runs the policy that delayed hits run, and not its kernel.
    plain: timed(() => simulate(trace, [{ policy: policyNamed('lru'), capacity: CAPACITY }])),
    ...Object.fromEntries(fetches.map((steps) => [steps, delayed('lru', steps)])),
    sampled: delayed('sampled-mad', 1000),
  });
  const worst = fetches.reduce((a, b) => (time[b] > time[a] ? b : a));
  yield {
    what: 'Delayed LRU ÷ plain LRU, worst of Z from 1 to 10^9',
    value: time[worst] / time.plain,
    atMost: 3,
    note: `${ms(time[worst])} ÷ ${ms(time.plain)}, at Z = ${worst}`,
  };
  yield {
    what: 'Sampled MAD at capacity 100,000 ÷ plain LRU',
    value: time.sampled / time.plain,
    atMost: 10,
    note: ms(time.sampled),
  };

  const gaps: number[] = [];
  for (const spec of ['zipf:keys=1e5:requests=2e5', 'renewal:keys=1e5:requests=2e5:ratio=100']) {
    for (const [capacity, fetchSteps] of [
      [100, 100],
      [100, 10_000],
      [1000, 100],
      [1000, 10_000],
    ]) {
      const [exact, sampled] = await simulateDelays(
        workload(spec),
        ['lru-mad', 'sampled-mad'].map((policy) => ({ policy, capacity })),
        { fetchSteps },
      );
      gaps.push(100 * Math.abs(sampled.totalLatency / exact.totalLatency - 1));
    }
  }
  yield {
    what: "Sampled MAD's latency from exact MAD's, in percent, worst of 8 runs",
    value: Math.max(...gaps),
    atMost: 3,
  };
}
