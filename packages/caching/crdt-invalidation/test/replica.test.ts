import { fileURLToPath } from 'node:url';
import { createReplica, inProcessTransport } from '@servicecut/crdt-invalidation';
import { expect, test } from 'vitest';
import { fromSource } from '../../../../tooling/testing/from-source.js';
import { start } from '../../../../tooling/testing/processes.js';
import { observed } from './helpers.js';

test('replicas share a default group, hear no echo, and can invalidate a key again', async () => {
  const [a, b, apart] = [observed(), observed(), observed({ transport: inProcessTransport() })];
  expect(a.replica.serving).toBe(true);
  const keys = ['x'];
  for (const list of [keys, [], keys]) a.replica.invalidate(list);
  keys.pop();
  await b.replica.close();
  a.replica.invalidate(['y']);
  expect([a.heard, b.heard, apart.heard]).toEqual([[], [['x'], ['x']], []]);
  expect(b.replica.serving).toBe(false);
  expect(() => b.replica.invalidate(['x'])).toThrow(/closed/);
});

test('listeners may answer each other without overflowing the stack, until they unsubscribe', () => {
  const [a, b] = [observed(), observed()];
  const stops = [a, b].map(({ replica }) =>
    replica.subscribe({ onInvalidate: ([left]) => left > 0 && replica.invalidate([`${left - 1}`]), onReset() {} }),
  );
  a.replica.invalidate(['49999']);
  expect([a.heard.length, b.heard.length]).toEqual([25_000, 25_000]);
  stops[1]();
  a.replica.invalidate(['5']);
  expect([a.heard.length, b.heard.length]).toEqual([25_000, 25_001]);
});

test('a listener that throws is reported and reset, and the others still hear', () => {
  const [a, b, c] = [observed(), observed(), observed()];
  let resets = 0;
  b.replica.subscribe({ onInvalidate: () => JSON.parse(''), onReset: () => resets++ });
  a.replica.invalidate(['x']);
  expect([resets, c.heard, b.errors[0].cause.name]).toEqual([1, [['x']], 'SyntaxError']);
});

test('bad arguments are refused', () => {
  const { replica } = observed();
  for (const call of [
    ...['key', [1], new Array(1)].map((keys) => () => replica.invalidate(keys)),
    ...[0, Number.NaN, '5'].map((maxStaleMs) => () => createReplica({ maxStaleMs })),
    ...[null, { transport: {} }, { onError: 1 }].map((options) => () => createReplica(options)),
    () => replica.subscribe({ onInvalidate() {} }),
  ]) {
    expect(call).toThrow(expect.objectContaining({ code: 'bad-argument' }));
  }
});

test('the heap is flat over ten million invalidations, and over peers that come and go', async () => {
  const program = await fromSource(new URL('heap.mjs', import.meta.url));
  const run = start(process.execPath, ['--expose-gc', fileURLToPath(program)]);
  expect(await run.exited, run.output()).toBe(0);
  const { heard, overInvalidations, overPeers } = JSON.parse(run.output());
  expect(heard).toBe(10_120_000);
  expect(overInvalidations).toBeLessThan(1e6);
  expect(overPeers).toBeLessThan(1e6);
});
