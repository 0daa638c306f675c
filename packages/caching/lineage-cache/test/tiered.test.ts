import KeyvRedis from '@keyv/redis';
import { createAuditLog } from '@servicecut/audit-log';
import fc from 'fast-check';
import Keyv from 'keyv';
import { expect, test } from 'vitest';
import { startRedis } from '../../../../tooling/testing/redis.js';
import { TieredCache } from '../src/index.js';

async function redisStore(context) {
  const store = new Keyv(new KeyvRedis((await startRedis(context)).url, { throwOnErrors: true }), {
    throwOnErrors: true,
  });
  context.onTestFinished(() => store.disconnect());
  return store;
}

async function fill(cache) {
  await cache.set('row', 'r', { parents: ['table'] });
  await cache.fetch('feed', (_, { fetch }) => fetch('profile', () => 'p', { parents: ['row'] }));
}

test('on Redis, demotion takes nothing along, and lineage outlives the process', async (context) => {
  const [store, audit] = [await redisStore(context), createAuditLog()];
  const first = new TieredCache({ max: 1, store, audit });
  await fill(first);
  expect([await first.get('row'), await first.get('feed'), first.fastSize]).toEqual(['r', 'p', 1]);
  expect(audit.why('profile')).toMatchObject({ reason: 'evict', tier: 'fast' });

  const second = new TieredCache({ max: 10, store, audit });
  expect(await second.get('feed')).toBe('p');
  await second.delete('table');
  expect(audit.why('feed')).toMatchObject({ candidate: 'table', tier: 'slow' });
  const third = new TieredCache({ max: 10, store });
  for (const cache of [second, third])
    expect(await Promise.all(['row', 'profile', 'feed'].map((key) => cache.get(key)))).toEqual([
      undefined,
      undefined,
      undefined,
    ]);
});

test('on Redis, a load is not stored if another process deletes its ancestor, and any key stays text', async (context) => {
  const store = await redisStore(context);
  const [here, there] = [0, 1].map(() => new TieredCache({ max: 10, store }));
  const odd = ['*', '"\n', '\ud800', '\ud801'];
  for (const key of odd) await here.set(key, key);
  expect(await Promise.all(odd.map((key) => there.get(key)))).toEqual(odd);
  await here.set('row', 'r', { parents: ['table'] });
  expect(await here.fetch('page', () => there.delete('table').then(() => 'stale'), { parents: ['row'] })).toBe('stale');
  expect([await here.get('page'), await there.get('page')]).toEqual([undefined, undefined]);
});

test('whichever record the store drops by itself, what derives from it is gone', async () => {
  for (const name of ['token:{"table"}', 'token:{"row"}', 'entry:{"row"}', 'entry:{"profile"}', 'token:{null}']) {
    const store = new Keyv();
    await fill(new TieredCache({ max: 10, store }));
    await store.delete('lineage2:change:{"row"}');
    expect(await store.delete(`lineage2:${name}`)).toBe(true);
    expect(await new TieredCache({ max: 10, store }).get('feed')).toBeUndefined();
  }
});

test('a logged delete that a crash kept from the store is finished by recovery, and spares later values', async () => {
  let time = 0;
  const options = { max: 10, store: new Keyv(), audit: createAuditLog({ now: () => time }), now: () => ++time };
  await fill(new TieredCache(options));
  await new TieredCache(options).set('kept', 'k');
  const crash = () => Promise.reject(new Error('crash'));
  const crashing = { get: crash, set: crash, delete: crash };
  await expect(new TieredCache({ ...options, store: crashing }).delete('row')).rejects.toThrow('crash');
  const cache = new TieredCache(options);
  await cache.recover();
  expect([await cache.get('feed'), await cache.get('kept')]).toEqual([undefined, 'k']);
});

test('entries expire with their ancestors in both tiers, and cycles are refused', async () => {
  let time = 0;
  const cache = new TieredCache({ max: 10, store: new Keyv(), now: () => time });
  await cache.set('row', 'r', { ttl: 60_000 });
  await cache.fetch('page', () => 'p', { parents: ['row'] });
  await expect(cache.set('row', 'x', { parents: ['page'] })).rejects.toThrow(/itself/);
  expect(await cache.get('page')).toBe('p');
  time = 60_000;
  expect(await cache.get('page')).toBeUndefined();
});

test('however store calls interleave, nothing older than a finished delete is served', async () => {
  await fc.assert(
    fc.asyncProperty(
      fc.scheduler(),
      fc.array(fc.constantFrom('read', 'read', 'write'), { minLength: 3, maxLength: 8 }),
      async (scheduler, actions) => {
        const map = new Map();
        const later =
          (action) =>
          (...args) =>
            scheduler.schedule(Promise.resolve()).then(() => action(...args));
        const store = {
          get: later((key) => map.get(key)),
          set: later((key, value) => map.set(key, value)),
          delete: later((key) => map.delete(key)),
        };
        const cache = new TieredCache({ max: 1, store });
        let [source, published] = [0, 0];
        const read = async () => {
          const floor = published;
          expect(
            await cache.fetch('page', (_, { fetch }) =>
              fetch(
                'row',
                later(() => source),
                { parents: ['table'] },
              ),
            ),
          ).toBeGreaterThanOrEqual(floor);
        };
        const write = async () => {
          const version = ++source;
          await cache.delete('table');
          published = Math.max(published, version);
        };
        await scheduler.waitFor(
          Promise.all(actions.map((action) => later(action === 'read' ? read : write)())).then(read),
        );
      },
    ),
  );
});

test('recovery tells a value from before a delete from one set after it, within one millisecond', async () => {
  const map = new Map();
  let isDown = false;
  const store = {
    get: async (key) => map.get(key),
    set: async (key, value) => (isDown ? Promise.reject(new Error('crash')) : map.set(key, value)),
    delete: async (key) => (isDown ? Promise.reject(new Error('crash')) : map.delete(key)),
  };
  const options = { max: 10, store, audit: createAuditLog(), now: () => 1.8e12 };
  const before = new TieredCache(options);
  await fill(before);
  await before.set('kept', 'k');
  isDown = true;
  await expect(before.delete('row')).rejects.toThrow('crash');
  before.close();
  isDown = false;
  const after = new TieredCache(options);
  await after.recover();
  expect([await after.get('feed'), await after.get('kept')]).toEqual([undefined, 'k']);
});

test('a log that fails does not keep a delete from the store', async () => {
  const audit = createAuditLog();
  const cache = new TieredCache({ max: 10, store: new Keyv(), audit });
  await fill(cache);
  audit.close();
  await expect(cache.delete('row')).rejects.toThrow(/closed/);
  expect(await cache.get('feed')).toBeUndefined();
});

test('a key that the store has lost takes fast copies along when it is loaded again', async () => {
  const store = new Keyv();
  await fill(new TieredCache({ max: 10, store }));
  const cache = new TieredCache({ max: 10, store });
  expect(await cache.get('feed')).toBe('p');
  await store.delete(['lineage2:token:{"row"}', 'lineage2:change:{"row"}']);
  expect([await cache.fetch('row', () => 'new'), await cache.get('feed')]).toEqual(['new', undefined]);
});

test('callers share a load that finds nothing', async () => {
  const cache = new TieredCache({ max: 10, store: new Keyv() });
  let loads = 0;
  await Promise.all(Array.from({ length: 50 }, () => cache.fetch('missing', () => void loads++)));
  expect(loads).toBe(1);
});

test('loaders that wait for each other are refused, and one may get its own key', async () => {
  const cache = new TieredCache({ max: 10, store: new Keyv() });
  const loaderOf = (key, { fetch }) => fetch(key === 'x' ? 'y' : 'x', loaderOf);
  await Promise.all(['x', 'y'].map((key) => expect(cache.fetch(key, loaderOf)).rejects.toThrow(/itself/)));
  expect(await cache.fetch('z', async () => (await cache.get('z')) ?? 'first')).toBe('first');
});

test('on Redis, an entry can live for ever despite a default time to live', async (context) => {
  let time = 0;
  const cache = new TieredCache({ max: 10, store: await redisStore(context), ttl: 5, now: () => time });
  await cache.set('row', 'r', { ttl: Infinity });
  time = 10;
  expect(await cache.get('row')).toBe('r');
});

test('a tiered cache refuses arguments of the wrong type', async () => {
  const store = new Keyv();
  const cache = new TieredCache({ max: 10, store });
  for (const call of [
    ...[{ store: { get() {} } }, { store: 'redis://:secret@127.0.0.1' }, { audit: {} }, { maxSize: 9 }, { now: 1 }].map(
      (flaw) => () => new TieredCache({ max: 1, store, ...flaw }),
    ),
    () => cache.fetch('a'),
    () => cache.fetch('a', () => 1, null),
    () => cache.set('a', 1, ['row']),
    () => cache.get(1),
    () => cache.delete(),
  ]) {
    await expect(async () => call(), String(call)).rejects.toMatchObject({
      code: 'bad-argument',
      message: expect.not.stringContaining('secret'),
    });
  }
});
