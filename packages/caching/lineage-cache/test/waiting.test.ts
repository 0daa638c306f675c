import { createReplica, inProcessTransport } from '@servicecut/crdt-invalidation';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { gate } from './gate.js';
import { BOTH, settle } from './helpers.js';

const hang = () => new Promise(() => {});
const fail = () => Promise.reject(new Error('origin is down'));

describe.each(BOTH)('%s', (_, cacheWith) => {
  function aged(options) {
    const clock = { time: 1e12 };
    const errors = [];
    const cache = cacheWith({ ttl: 60_000, now: () => clock.time, onError: (error) => errors.push(error), ...options });
    const pass = (seconds) => {
      clock.time += 1000 * seconds;
    };
    return { cache, errors, pass };
  }

  test('after a timeout the loader is told, its result is ignored, and the next caller loads again', async () => {
    const cache = cacheWith();
    const late = gate();
    const signals = [];
    const slow = (_, { signal }) => signals.push(signal) && late.opened.then(() => 'late');
    vi.useFakeTimers({ toFake: ['setTimeout'] });
    onTestFinished(() => vi.useRealTimers());
    const first = cache.fetch('row', slow, { timeout: 50 }).catch((error) => error.code);
    await settle();
    vi.advanceTimersByTime(50);
    expect([await first, signals[0].aborted]).toEqual(['timeout', true]);
    expect(await cache.fetch('row', () => 'Ada')).toBe('Ada');
    late.open();
    await settle();
    expect(await cache.get('row')).toBe('Ada');
  });

  test('giving up on a load gives up on the fetches that it waits for', async () => {
    const cache = cacheWith();
    const loaders = [hang, () => 'Ada'];
    const user = cache.memoize(() => loaders.shift()(), { key: () => 'user' });
    const stop = new AbortController();
    const first = cache.fetch('page', () => user(), { discoverParents: true, signal: stop.signal }).catch(() => 'left');
    await settle();
    stop.abort();
    expect(await first).toBe('left');
    await settle();
    expect(await user()).toBe('Ada');
  });

  test('a memoized function finds parents through a plain fetch, and through has', async () => {
    const cache = cacheWith();
    let name = 'Ada';
    const user = cache.memoize(() => name, { key: () => 'user' });
    const page = cache.memoize(async () => `${await cache.fetch('middle', () => user())} ${await cache.has('ban')}`, {
      key: () => 'page',
    });
    await cache.set('ban', 1);
    expect(await page()).toBe('Ada true');
    name = 'Grace';
    await cache.delete('user');
    expect(await page()).toBe('Grace true');
    await cache.delete('ban');
    expect(await page()).toBe('Grace false');
  });

  test('a stale value ends when its loader finds nothing', async () => {
    const { cache, pass } = aged({ staleIfError: 600_000 });
    await cache.fetch('row', () => 'Ada');
    pass(61);
    expect(await cache.fetch('row', () => undefined)).toBeUndefined();
    await expect(cache.fetch('row', fail)).rejects.toThrow('origin is down');
  });

  test('closing aborts a renewal that nobody waits for', async () => {
    const { cache, errors, pass } = aged({ staleWhileRevalidate: 600_000 });
    const signals = [];
    await cache.fetch('row', () => 'Ada');
    pass(61);
    await cache.fetch('row', (_, { signal }) => signals.push(signal) && hang());
    await settle();
    cache.close();
    await settle();
    expect([signals[0].aborted, errors]).toEqual([true, []]);
  });

  test('an abort rejects its own caller alone, and reaches the loader only with the last', async () => {
    const cache = cacheWith();
    const [done, stop] = [gate(), new AbortController()];
    const signals = [];
    const loader = (_, { signal }) => signals.push(signal) && done.opened.then(() => 'Ada');
    const leaving = Array.from({ length: 20 }, () => cache.fetch('row', loader, { signal: stop.signal }).catch(String));
    const staying = cache.fetch('row', loader);
    await settle();
    stop.abort('bored');
    expect(new Set(await Promise.all(leaving))).toEqual(new Set(['bored']));
    done.open();
    expect([await staying, signals[0].aborted, await cache.get('row')]).toEqual(['Ada', false, 'Ada']);
    await expect(cache.fetch('other', loader, { signal: stop.signal })).rejects.toBe('bored');
  });

  test('a hung load takes no more callers once one has given up, though another still waits', async () => {
    const cache = cacheWith();
    void cache.fetch('row', hang);
    await expect(cache.fetch('row', hang, { timeout: 1 })).rejects.toMatchObject({ code: 'timeout' });
    expect([await cache.fetch('row', () => 'Ada'), await cache.get('row')]).toEqual(['Ada', 'Ada']);
  });

  test('a stale value is given at once while one load renews it, and only within its time', async () => {
    const { cache, pass } = aged({ staleWhileRevalidate: 30_000 });
    await cache.fetch('row', () => 'old');
    pass(70);
    const done = gate();
    const loader = vi.fn(() => done.opened.then(() => 'new'));
    expect([await cache.fetch('row', loader), await cache.fetch('row', loader)]).toEqual(['old', 'old']);
    expect(await cache.get('row')).toBeUndefined();
    done.open();
    await settle();
    expect([await cache.get('row'), loader.mock.calls.length, cache.stats.staleHits]).toEqual(['new', 1, 2]);
    pass(90);
    expect(await cache.fetch('row', () => 'newest')).toBe('newest');
  });

  test('a stale value stands in for a loader that fails or times out, and onError hears', async () => {
    const { cache, errors, pass } = aged();
    const options = { staleIfError: 30_000 };
    await cache.fetch('row', () => 'old', options);
    pass(70);
    expect(await cache.fetch('row', fail, options)).toBe('old');
    expect(await cache.fetch('row', hang, { ...options, timeout: 1 })).toBe('old');
    expect(errors.map(({ code, message }) => code ?? message)).toEqual(['origin is down', 'timeout']);
    await expect(cache.fetch('row', fail)).rejects.toThrow('origin');
    pass(20);
    await expect(cache.fetch('row', fail, options)).rejects.toThrow('origin');
  });

  test.each([
    ['its key is deleted', (cache) => cache.delete('page')],
    ['its expired parent is deleted', (cache) => cache.delete('row')],
    ['its expired parent is set', (cache) => cache.set('row', 'new')],
    ['a source above that is deleted', (cache) => cache.delete('table')],
    ['another replica deletes that', (_, other) => other.invalidate(['table'])],
    ['the cache is cleared', (cache) => cache.clear()],
  ])('a stale value is not given once %s', async (_, invalidate) => {
    const transport = inProcessTransport();
    const [replica, other] = [0, 1].map(() => createReplica({ transport }));
    const { cache, pass } = aged({ replica });
    const options = { staleWhileRevalidate: 30_000, staleIfError: 30_000 };
    await cache.fetch('page', (_, { fetch }) => fetch('row', () => 'old', { parents: ['table'] }), options);
    pass(70);
    expect(await cache.fetch('page', fail, options)).toBe('old');
    await settle();
    await invalidate(cache, other);
    await expect(cache.fetch('page', fail, options)).rejects.toThrow('origin');
  });

  test('a loader waits for a fresh parent, and what it makes from a stale one is not stored', async () => {
    const { cache, pass } = aged({ staleWhileRevalidate: 30_000, staleIfError: 30_000 });
    let source = () => 'old';
    const row = cache.memoize(() => source(), { key: () => 'row' });
    const page = cache.memoize(async (id) => `${id} ${await row()}`, { key: (id) => `page:${id}` });
    await row();
    pass(70);
    source = fail;
    const named = await cache.fetch('named', row, { parents: ['row'] });
    expect([named, await page(1), await cache.has('named'), await cache.has('page:1')]).toEqual([
      'old',
      '1 old',
      false,
      false,
    ]);
    source = () => 'new';
    expect([await page(2), await cache.has('page:2')]).toEqual(['2 new', true]);
  });

  test('memoized functions find their parents across awaits, each among concurrent calls', async () => {
    const cache = cacheWith();
    const names = { 1: 'Ada', 2: 'Alan' };
    const renders = [];
    const user = cache.memoize((id) => settle().then(() => names[id]), {
      key: (id) => `user:${id}`,
      parents: () => ['db'],
    });
    const render = async (id) => {
      await settle();
      renders.push(id);
      return `Hello ${await user(id)}`;
    };
    const page = cache.memoize(render, { key: (id) => `page:${id}` });
    await Promise.all([1, 2, 1, 2].map((id) => page(id)));
    names[1] = 'Grace';
    await cache.delete('user:1');
    expect([await page(1), await page(2), renders.sort()]).toEqual(['Hello Grace', 'Hello Alan', [1, 1, 2]]);
    await cache.delete('db');
    expect(await cache.has('page:2')).toBe(false);
  });

  test('a load that names a parent which was fetched while the replica was out of touch is not stored', async () => {
    const replica = { serving: true, subscribe: () => () => {}, invalidate() {} };
    const cache = cacheWith({ replica });
    const render = async (_, { dependsOn }) => {
      replica.serving = false;
      const profile = await cache.fetch('profile', () => 'Ada', { parents: ['user'] });
      replica.serving = true;
      dependsOn(['profile']);
      return profile;
    };
    for (const parents of [['profile'], []]) {
      expect([await cache.fetch('page', render, { parents }), await cache.has('page')]).toEqual(['Ada', false]);
    }
  });

  test('options of the wrong type are refused', async () => {
    const cache = cacheWith();
    for (const call of [
      ...[{ timeout: '1s' }, { signal: {} }, { staleIfError: -1 }].map((flaw) => () => cache.fetch('a', () => 1, flaw)),
      () => cacheWith({ staleWhileRevalidate: true }),
      () => cache.memoize(() => 1),
      () => cache.memoize(() => 1, { key: (id) => id })(1),
    ])
      await expect(async () => call(), String(call)).rejects.toMatchObject({ code: 'bad-argument' });
  });
});

test('stale values count towards the bounds, and entries and values can be iterated', async () => {
  let time = 0;
  const cache = BOTH[0][1]({ max: 4, ttl: 10, staleIfError: 100, now: () => time, onError() {} });
  for (const key of 'abcd') cache.set(key, key);
  time = 20;
  cache.purgeExpired();
  for (const key of 'wxyz') cache.set(key, key.toUpperCase());
  const stale = await Promise.all([...'abcd'].map((key) => cache.fetch(key, fail).catch(() => '')));
  expect([stale.join(''), cache.size]).toEqual(['cd', 2]);
  expect([...cache.values()]).toEqual([...cache].map(([key]) => key.toUpperCase()));
  expect([...cache.entries()]).toHaveLength(2);
});
