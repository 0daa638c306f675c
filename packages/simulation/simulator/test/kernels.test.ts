import { policyNamed } from '@servicecut/policies';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { simulate, workload } from '../src/index.js';
import { replayOn } from '../src/kernels/kernel.js';
import { LruKernel } from '../src/kernels/lru.js';
import { kernelFor } from '../src/kernels/registry.js';

const traces = fc
  .tuple(
    fc.constantFrom('zipf', 'loop', 'shift', 'scan:length=90:period=400'),
    fc.integer({ min: 1, max: 400 }),
    fc.nat(),
  )
  .map(([kind, keys, seed]) =>
    Array.from(workload(`${kind}:keys=${keys}:requests=6000`, { seed }), ({ ids }) => ({
      ids,
      sizes: Float64Array.from(ids, (id, at) => id + (at % 3)),
    })),
  );
const capacities = fc.oneof(fc.integer({ min: 1, max: 12 }), fc.integer({ min: 1, max: 300 }));

test.each(['lru', 'sieve', 'arc', 's3-fifo'])("%s's kernel misses where the policy does", async (name) => {
  expect(kernelFor({ policy: name, capacity: 1 })).toBeDefined();
  await fc.assert(
    fc.asyncProperty(traces, capacities, fc.nat(2000), async (trace, capacity, warmUp) => {
      const simulations = [name, policyNamed(name)].map((policy) => ({ policy, capacity }));
      const [kernel, policy] = await simulate(trace, simulations, { warmUp });
      expect(kernel).toEqual({ ...policy, policy: name });
    }),
  );
});

test('LRU keeps its order when its requests are renumbered', async () => {
  await fc.assert(
    fc.asyncProperty(traces, capacities, async (trace, capacity) => {
      const kernel = new LruKernel(capacity, 1088);
      const [{ misses }] = await simulate(trace, [{ policy: policyNamed('lru'), capacity }]);
      expect(trace.reduce((sum, batch) => sum + replayOn(kernel, batch).misses, 0)).toBe(misses);
    }),
  );
});

test.each([-1, 2 ** 30, 0.5])('the id %s is refused', async (id) => {
  const ids = new (Number.isInteger(id) ? Int32Array : Float64Array)(2000).fill(id, 1500);
  for (const policy of ['lru', 'sieve'])
    await expect(simulate([{ ids }], [{ policy, capacity: 1 }])).rejects.toThrow(/a whole number from 0/);
});
