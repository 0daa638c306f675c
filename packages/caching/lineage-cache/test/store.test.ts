import { createReplica, inProcessTransport } from '@servicecut/crdt-invalidation';
import Keyv from 'keyv';
import { expect, onTestFinished, test, vi } from 'vitest';
import { eventually } from '../../../../tooling/testing/processes.js';
import { LineageCache } from '../src/index.js';
import { gate } from './gate.js';
import { fakeStore, settle, tiered } from './helpers.js';

const refuse = () => Promise.reject(new Error('store is down'));
const isStoring = (cache) => async () => (await cache.fetch('probe', () => 1)) && cache.has('probe');

test.each([
  ['fails', refuse],
  ['never answers', () => new Promise(() => {})],
  ['takes 300 ms a call', () => new Promise((resolve) => setTimeout(resolve, 300))],
  ['is full', (kind) => kind === 'set' && refuse()],
])(
  'when the store %s, the loader runs within a second, and the store is left alone until it is back',
  async (_, fault) => {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] });
    onTestFinished(() => vi.useRealTimers());
    const [store, onError] = [fakeStore(), vi.fn()];
    const cache = tiered({ store, onError, storeTimeout: undefined });
    await cache.fetch('warm', () => 'w');
    store.before = fault;
    const loader = vi.fn(() => 'p');
    const first = Promise.all([1, 2].map(() => cache.fetch('page', loader)));
    await vi.advanceTimersByTimeAsync(1000);
    expect([loader.mock.calls.length, await first, onError.mock.calls.length]).toEqual([1, ['p', 'p'], 1]);
    await vi.advanceTimersByTimeAsync(5000);
    const { calls } = store;
    expect([await cache.fetch('page', () => 'again'), await cache.get('page'), await cache.get('warm')]).toEqual([
      'again',
      undefined,
      'w',
    ]);
    expect(store.calls).toBe(calls);
    store.before = undefined;
    await vi.advanceTimersByTimeAsync(2000);
    expect(await isStoring(cache)()).toBe(true);
  },
);

test('a delete that fails rejects, and is made up for before the store is read again', async () => {
  const store = fakeStore();
  const cache = tiered({ store, onError() {} });
  await cache.set('page', 'old', { parents: ['user'] });
  store.before = refuse;
  await expect(cache.delete('user')).rejects.toThrow('down');
  store.before = undefined;
  expect(await cache.get('page')).toBeUndefined();
  await eventually(isStoring(cache));
  expect([await cache.get('page'), await tiered({ store }).get('page')]).toEqual([undefined, undefined]);
});

test.each(['get', 'set', 'delete', 'get set', 'get delete', 'set delete', 'get set delete'])(
  'on a store that hides its failures of %s, a delete or a set takes effect or rejects',
  async (broken) => {
    for (const change of [(cache) => cache.delete('user'), (cache) => cache.set('user', 'new')]) {
      for (const wasChanged of [false, true]) {
        let time = Date.now();
        const store = fakeStore(() => time);
        if (wasChanged) await tiered({ store }).delete('user');
        await tiered({ store }).set('page', 'old', { parents: ['user'] });
        const lies = { get: async () => undefined, set: async () => true, delete: async () => false };
        const cache = tiered({
          store: { ...store, ...Object.fromEntries(broken.split(' ').map((kind) => [kind, lies[kind]])) },
        });
        if (
          await change(cache).then(
            () => false,
            () => true,
          )
        )
          continue;
        expect(await tiered({ store }).get('page')).toBeUndefined();
        time += 3_600_000;
        expect(await tiered({ store }).get('page')).toBeUndefined();
      }
    }
  },
);

test('a full store still takes a delete', async () => {
  const store = fakeStore();
  const cache = tiered({ store, onError() {} });
  await cache.set('user', 'Ada');
  await cache.set('page', 'old', { parents: ['user'] });
  store.before = (kind) => kind === 'set' && refuse();
  expect([await cache.delete('user'), await tiered({ store }).get('page')]).toEqual([true, undefined]);
});

test('a store that has gone back to before a delete is not believed, even without a replica', async () => {
  const store = fakeStore();
  const cache = tiered({ store });
  await cache.set('page', 'old', { parents: ['user'] });
  const snapshot = new Map(store.items);
  await cache.delete('user');
  store.items.clear();
  for (const item of snapshot) store.items.set(...item);
  expect(await cache.fetch('page', () => 'new')).toBe('new');
  await settle();
  expect(await tiered({ store }).get('page')).not.toBe('old');
});

test('two processes that want one key load it once each, and then never again', async () => {
  const store = fakeStore();
  const caches = [0, 1].map(() => tiered({ store }));
  const gates = [];
  const loader = () => gates[gates.push(gate()) - 1].opened.then(() => 'home');
  for (let round = 0; round < 6; round++) {
    void caches[round % 2].fetch('home', loader, { parents: ['site'] });
    await settle();
    gates[round - 1]?.open();
    await settle();
  }
  expect([gates.length, await tiered({ store }).get('home')]).toEqual([2, 'home']);
});

test('a parent named late is trusted only if no other process changed it during the load', async () => {
  const store = fakeStore();
  const [here, there] = [0, 1].map(() => tiered({ store }));
  const loader =
    (meanwhile) =>
    async (_, { dependsOn }) => {
      await meanwhile();
      dependsOn(['author']);
      return 'post';
    };
  await here.fetch(
    'post',
    loader(() => there.delete('author')),
  );
  expect([await here.has('post'), await there.has('post')]).toEqual([false, false]);
  await here.fetch(
    'post',
    loader(() => {}),
  );
  expect(await there.has('post')).toBe(true);
});

test('an entry outlives the first token of a parent that was named by a shorter-lived one', async () => {
  let time = 1e12;
  const options = { store: fakeStore(() => time), now: () => time };
  await tiered(options).set('brief', 1, { parents: ['table'], ttl: 1000 });
  await tiered(options).fetch('lasting', () => 2, { parents: ['table'], ttl: 3_600_000 });
  time += 3_000_000;
  expect(await tiered(options).get('lasting')).toBe(2);
});

test('a stale value is given from the store too, by a process that never had it', async () => {
  let time = 1e12;
  const options = { store: fakeStore(() => time), now: () => time, ttl: 1000, staleWhileRevalidate: 5000 };
  await tiered(options).fetch('page', (_, { fetch }) => fetch('row', () => 'old', { staleWhileRevalidate: 0 }));
  time += 2000;
  const cache = tiered(options);
  expect(await cache.fetch('page', () => 'new')).toBe('old');
  await settle();
  expect(await tiered(options).get('page')).toBe('new');
});

test('a value is the same from either tier, or is not stored', async () => {
  const [store, errors] = [new Keyv(), []];
  const cache = tiered({ store, onError: (error) => errors.push(error.code) });
  const row = { at: new Date(0), roles: new Set([1n]), map: new Map([[NaN, undefined]]), text: ':\ud800' };
  const values = [row, Buffer.from('hi'), Buffer.alloc(0), new Float32Array([0.5]), null, 0, ''];
  for (const [at, value] of values.entries()) await cache.set(`${at}`, value);
  expect(await Promise.all(values.map((_, at) => tiered({ store }).get(`${at}`)))).toStrictEqual(values);

  class Money {}
  await expect(cache.set('0', new Money())).rejects.toThrow(/would not come back/);
  expect(await cache.fetch('0', () => new Money())).toBeInstanceOf(Money);
  expect([await cache.has('0'), errors]).toEqual([false, ['bad-argument']]);

  const map = new Map();
  const faithful = {
    get: async (name) => map.get(name),
    set: async (...item) => map.set(...item),
    delete: async (name) => map.delete(name),
  };
  await tiered({ store: faithful }).set('price', new Money());
  expect(await tiered({ store: faithful }).get('price')).toBeInstanceOf(Money);
});

test('both kinds of cache hear each other, and reads tell the group nothing', async () => {
  const transport = inProcessTransport();
  const join = () => createReplica({ transport });
  const store = fakeStore();
  const plain = new LineageCache({ max: 10, replica: join() });
  const [cache, twin] = [0, 1].map(() => tiered({ store, replica: join() }));
  plain.set('page', 'Hello Ada', { parents: ['row'] });
  await cache.set('row', 'Grace', { parents: ['table'] });
  await settle();
  expect([plain.has('page'), await twin.get('row')]).toEqual([false, 'Grace']);

  plain.delete('table');
  expect([await cache.get('row'), await twin.get('row'), await tiered({ store }).get('row')]).toEqual([
    undefined,
    undefined,
    undefined,
  ]);
  const onInvalidate = vi.fn();
  join().subscribe({ onInvalidate, onReset() {} });
  await cache.get('row');
  await cache.fetch('row', () => 'Ada');
  expect(onInvalidate).not.toHaveBeenCalled();
});

test('clear empties every fast tier and the store, and leaves other data there alone', async () => {
  const [transport, store] = [inProcessTransport(), new Keyv()];
  const [cache, twin] = [0, 1].map(() => tiered({ store, replica: createReplica({ transport }) }));
  await store.set('session', 'mine');
  await cache.fetch('row', () => 'Ada');
  await twin.fetch('row', () => 'unused');
  await twin.get('row');
  expect(twin.stats).toMatchObject({ hits: 2, misses: 0, loads: 0, promotions: 1, storeErrors: 0 });
  await cache.clear();
  expect([await cache.has('row'), await twin.has('row'), await store.get('session')]).toEqual([false, false, 'mine']);
  expect(cache.stats).toMatchObject({ hits: 0, misses: 1, loads: 1 });
});

test('what 0.1 left in a store is missed, and deletes cross between the releases', async () => {
  const [transport, store] = [inProcessTransport(), new Keyv()];
  await store.set('lineage1:token:"row"', { id: 'a', created: 1, bare: false, expires: null });
  await store.set('lineage1:record:"row"', { id: 'a', parents: [], value: 'old' });
  const [former, heard] = [createReplica({ transport }), []];
  former.subscribe({ onInvalidate: (keys) => heard.push(...keys), onReset() {} });
  const cache = tiered({ store, replica: createReplica({ transport }) });
  expect(await cache.get('row')).toBeUndefined();
  await cache.set('row', 'new');
  expect([await store.get('lineage1:token:"row"'), heard]).toEqual([undefined, expect.arrayContaining(['key:row'])]);
  former.invalidate(['key:row', 'entry:row']);
  expect(await cache.get('row')).toBeUndefined();
});

test('calls that are not awaited take effect in their order', async () => {
  const store = fakeStore();
  let calls = 0;
  store.before = () => (calls++ % 3 === 0 ? settle() : undefined);
  const cache = tiered({ store });
  const all = [
    cache.set('row', 1, { parents: ['table'] }),
    cache.set('page', 2, { parents: ['row'] }),
    cache.set('kept', 3),
    cache.set('kept', 4),
    cache.get('kept'),
    cache.delete('table'),
    cache.get('page'),
  ];
  expect((await Promise.all(all)).slice(4)).toEqual([4, false, undefined]);
  expect(await Promise.all(['row', 'page', 'kept'].map((key) => tiered({ store }).get(key)))).toEqual([
    undefined,
    undefined,
    4,
  ]);
});
