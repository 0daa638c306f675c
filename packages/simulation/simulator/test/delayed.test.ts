import { loadTrace } from '@servicecut/formats/node';
import { optimalSchedule, replaySchedule } from '@servicecut/simulator/optimal';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { corpusPath, expectedRows } from '../../../../tooling/testing/corpus.js';
import { subsetsOf } from '../../../../tooling/testing/subsets.js';
import { FlowNetwork } from '../src/delayed/flow.js';
import { futureOf } from '../src/delayed/future.js';
import { follow, record } from '../src/delayed/schedule.js';
import { delayedCache } from '../src/delayed/simulate.js';
import { Timeline } from '../src/delayed/timeline.js';
import { holdTrace, simulate, simulateDelays, traceOf, workload } from '../src/index.js';

const steps = (context, name) =>
  holdTrace(loadTrace(corpusPath(context, 'data/delayed', name), { withIdleSteps: true }));
const batchOf = (ids) => [{ ids: Int32Array.from(ids) }];
const tiny = (least) => fc.array(fc.integer({ min: least, max: 3 }), { minLength: 1, maxLength: 14, size: 'max' });

/** Tries every choice of residents at the end of every step. */
function exhaustive(ids, z, capacity, forced) {
  let states = new Map([['[[],[]]', 0]]);
  for (const [step, id] of ids.entries()) {
    const reached = new Map();
    for (const [state, spent] of states) {
      const [residents, fetches] = JSON.parse(state);
      const waits = id >= 0 && !residents.includes(id);
      if (waits && !fetches.some(([each]) => each === id)) fetches.push([id, step]);
      const cost = spent + (waits ? z - (step - fetches.find(([each]) => each === id)[1]) : 0);
      const arrival = fetches[0]?.[1] === step - z + 1 ? fetches.splice(0, 1).map(([each]) => each) : [];
      for (const kept of subsetsOf([...residents, ...arrival].sort())) {
        const key = JSON.stringify([kept, fetches]);
        if (kept.length <= capacity && (!forced || arrival.every((each) => kept.includes(each))))
          reached.set(key, Math.min(cost, reached.get(key) ?? cost));
      }
    }
    states = reached;
  }
  return Math.min(...states.values());
}

test('every expected latency is met', async (context) => {
  const rows = expectedRows(context, 'delayed-latency.csv');
  const traces = new Map(
    await Promise.all(
      [...new Set(rows.map(({ trace }) => trace))].map(async (name) => [name, await steps(context, name)]),
    ),
  );
  expect(rows).toHaveLength(192);
  for (const row of rows) {
    const [{ totalLatency }] = await simulateDelays(
      traces.get(row.trace),
      [{ policy: row.policy, capacity: +row.capacity }],
      { fetchSteps: +row.fetchSteps },
    );
    expect({ ...row, totalLatency: String(totalLatency) }).toEqual(row);
  }
});

test('every expected lower bound is met, and reached where it is integral', async (context) => {
  const rows = expectedRows(context, 'delayed-lower-bound.csv');
  expect(rows).toHaveLength(16);
  for (const { trace, fetchSteps, capacity, lowerBound, integral } of rows) {
    const future = futureOf(await steps(context, trace), new Timeline({ fetchSteps: +fetchSteps }));
    const options = { fetchSteps: +fetchSteps, capacity: +capacity };
    if (integral === 'true') {
      const result = await optimalSchedule(await steps(context, trace), { ...options, timeLimit: 100 });
      expect(result).toMatchObject({ lowerBound: +lowerBound, totalLatency: +lowerBound, optimal: true });
      continue;
    }
    // The relaxation alone, since the integer program would run to its time limit.
    const network = new FlowNetwork(future, false);
    const program = network.program(+capacity);
    const { values } = await (await import('@servicecut/solver')).solve({ ...program, integers: 0 }, 100);
    expect(program.cost.reduce((sum, cost, column) => sum + cost * values[column], network.fixedCost)).toBeCloseTo(
      +lowerBound,
      3,
    );
    const { schedule, cost } = network.toSchedule(network.round(values, +capacity));
    expect(follow(future, schedule, +capacity, false).totalTicks).toBe(cost);
    expect(cost / lowerBound).toBeLessThan(1.05);
  }
});

test('the optimum equals exhaustive search, with idle steps or with forced admission', async () => {
  const cases = fc.oneof(fc.tuple(tiny(-1), fc.constant(false)), fc.tuple(tiny(0), fc.constant(true)));
  await fc.assert(
    fc.asyncProperty(
      cases,
      fc.integer({ min: 1, max: 5 }),
      fc.integer({ min: 1, max: 2 }),
      async ([ids, forceAdmission], fetchSteps, capacity) => {
        const result = await optimalSchedule(batchOf(ids), { fetchSteps, capacity, forceAdmission, timeLimit: 100 });
        expect(result).toMatchObject({
          totalLatency: exhaustive(ids, fetchSteps, capacity, forceAdmission),
          optimal: true,
        });
        expect(result.lowerBound).toBeLessThanOrEqual(result.totalLatency);
      },
    ),
    { numRuns: 400 },
  );
});

test('an optimal schedule may decline an object although there is room', async () => {
  const cost = async (forceAdmission) =>
    (await optimalSchedule(traceOf('accaccaaaa'), { fetchSteps: 3, capacity: 1, forceAdmission })).totalLatency;
  expect(await cost(false)).toBe(11);
  expect(await cost(true)).toBeGreaterThan(11);
});

test("any policy's schedule becomes a feasible flow of the same cost, and that flow a schedule again", async () => {
  const requests = fc.array(fc.integer({ min: -1, max: 6 }), { maxLength: 60, size: 'max' });
  const policies = fc.constantFrom(['lru', true], ['arc-mad', true], ['lru', false], ['belady-mad', false]);
  await fc.assert(
    fc.asyncProperty(
      requests,
      policies,
      fc.integer({ min: 1, max: 8 }),
      fc.integer({ min: 1, max: 3 }),
      async (ids, [policy, forced], fetchSteps, capacity) => {
        const [{ totalLatency }] = await simulateDelays(batchOf(ids), [{ policy, capacity }], { fetchSteps });
        const future = futureOf(batchOf(ids), new Timeline({ fetchSteps }));
        const network = new FlowNetwork(future, forced);
        const flow = network.toFlow(record(future, delayedCache({ policy, capacity }, fetchSteps, future)));
        const { schedule, cost } = network.toSchedule(flow);
        const heldAfter = (event) =>
          network.vertices.filter(
            (vertex, at) => flow[at] && vertex.event <= event && event < network.vertices[vertex.keep].event,
          ).length;
        // Arrivals after the last request change nothing, and the simulator does not wait for them.
        expect(
          network.vertices.every(({ event, before }) => before === future.ids.length || heldAfter(event) <= capacity),
        ).toBe(true);
        expect([cost, follow(future, schedule, capacity, forced).totalTicks]).toEqual([totalLatency, totalLatency]);
      },
    ),
  );
});

test('a schedule that no cache could follow is rejected', async () => {
  const replay = (schedule) => replaySchedule(traceOf('abab'), schedule, { fetchSteps: 1, capacity: 1 });
  expect((await replay([{ fetchedBy: 0, until: 3 }])).totalLatency).toBe(3);
  await expect(
    replay([
      { fetchedBy: 0, until: 3 },
      { fetchedBy: 1, until: 4 },
    ]),
  ).rejects.toMatchObject({ rule: 'capacity' });
  await expect(
    replay([
      { fetchedBy: 0, until: 3 },
      { fetchedBy: 2, until: 4 },
    ]),
  ).rejects.toMatchObject({ rule: 'fetch' });
});

test('with no time, the optimum gives honest bounds; and past its size it refuses', async () => {
  const result = await optimalSchedule(workload('zipf:keys=50:requests=2000'), {
    fetchSteps: 10,
    capacity: 5,
    timeLimit: 0,
  });
  expect(result.optimal).toBe(false);
  expect(result.lowerBound).toBeLessThan(result.totalLatency);
  await expect(optimalSchedule(workload('zipf:requests=3e5'), { fetchSteps: 10, capacity: 5 })).rejects.toMatchObject({
    code: 'limit',
  });
});

test('a fetch of one step is classical caching', async () => {
  await fc.assert(
    fc.asyncProperty(
      fc.array(fc.nat(9), { maxLength: 80, size: 'max' }),
      fc.integer({ min: 1, max: 6 }),
      async (keys, capacity) => {
        const run = (policies) => policies.map((policy) => ({ policy, capacity }));
        const classical = await simulate(traceOf(keys), run(['lru', 'lru', 'arc', 'sieve', 'belady']));
        const delayed = await simulateDelays(traceOf(keys), run(['lru', 'lru-mad', 'arc', 'sieve']), { fetchSteps: 1 });
        delayed.push(await optimalSchedule(traceOf(keys), { fetchSteps: 1, capacity, forceAdmission: true }));
        expect(delayed.map(({ totalLatency }) => totalLatency)).toEqual(classical.map(({ misses }) => misses));
      },
    ),
    { numRuns: 60 },
  );
});

test('with times, requests at one instant wait together, and the tail is exact', async () => {
  const trace = [{ ids: Int32Array.of(0, 0, 0, 0, 0), times: Float64Array.of(5, 5, 5.015, 5.02, 9) }];
  expect((await simulateDelays(trace, [{ policy: 'lru', capacity: 1 }], { fetchMs: 20 }))[0]).toMatchObject({
    hits: 2,
    delayedHits: 2,
    misses: 1,
    totalLatency: 45,
    p50Latency: 5,
    p90Latency: 20,
    latencyUnit: 'ms',
  });
  trace[0].times[3] = 4;
  await expect(simulateDelays(trace, [], { fetchMs: 20 })).rejects.toThrow(/request 4.*Sort the trace/);
});

test('sampled MAD stays within 3% of exact MAD', async (context) => {
  const web = await holdTrace(loadTrace(corpusPath(context, 'data/traces/web07.trace.gz')));
  const bursty = workload('renewal:keys=20000:requests=1e5:ratio=100');
  for (const [trace, capacity, fetchSteps] of [
    [web, 500, 100],
    [web, 200, 5000],
    [bursty, 300, 1000],
    [await steps(context, 'cmu-sample.txt'), 12, 100],
  ]) {
    const [exact, sampled] = await simulateDelays(
      trace,
      ['lru-mad', 'sampled-mad'].map((policy) => ({ policy, capacity })),
      { fetchSteps },
    );
    expect(Math.abs(sampled.totalLatency / exact.totalLatency - 1)).toBeLessThan(0.03);
  }
});
