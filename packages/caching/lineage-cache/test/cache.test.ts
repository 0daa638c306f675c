import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { createAuditLog } from '@servicecut/audit-log';
import { createReplica } from '@servicecut/crdt-invalidation';
import { expect, onTestFinished, test, vi } from 'vitest';
import { eventually } from '../../../../tooling/testing/processes.js';
import { admitContent, LineageCache, manifestOf } from '../src/index.js';
import { gate } from './gate.js';

function chainOf(length, options) {
  const cache = new LineageCache({ max: 2 * length, ...options });
  for (let at = 0; at < length; at++) cache.set(`k${at}`, at, { parents: at > 0 ? [`k${at - 1}`] : [] });
  return cache;
}

test('a quiet parent of busy children is not the victim, though under plain LRU it is', () => {
  const survivors = (options) => {
    const cache = new LineageCache({ max: 3, ...options }).set('row', 1).set('page', 2, { parents: ['row'] });
    for (let step = 0; step < 20; step++) cache.set(`noise${step}`, 0).get('page');
    return ['row', 'page'].filter((key) => cache.has(key));
  };
  expect([survivors({}), survivors({ policy: 'lru' })]).toEqual([['row', 'page'], []]);
});

test('sizes bound the cache, and what cannot fit is rejected without evicting anything', () => {
  const removals = [];
  const cache = new LineageCache({
    maxSize: 10,
    sizeOf: (value) => value.length,
    onRemove: ({ key, reason }) => removals.push(`${key} ${reason}`),
  });
  cache.set('a', 'xxxx').set('b', 'xxxx').set('huge', 'x'.repeat(11)).set('c', 'xxxx');
  expect([removals, cache.totalSize]).toEqual([['huge reject', 'a evict'], 8]);
  expect(() => cache.set('b', '')).toThrow(/whole number above 0/);
  expect(cache.get('b')).toBe('xxxx');
  expect(() => new LineageCache({})).toThrow(/max or maxSize/);
});

test('under sampled MAD, an entry that was slow to load outlasts newer ones that were quick', async () => {
  const keeps = async (policy) => {
    let time = 0;
    const cache = new LineageCache({ max: 3, policy, now: () => time });
    for (const [key, ms] of [['slow', 500], ...[...'abcdef'].map((key) => [key, 1])])
      await cache.fetch(key, () => (time += ms));
    return cache.has('slow');
  };
  expect([await keeps('sampled-mad'), await keeps('lru')]).toEqual([true, false]);
});

test('callers share a load, but not one that has been invalidated', async () => {
  const cache = new LineageCache({ max: 10 });
  const slow = gate();
  const early = [1, 2].map(() => cache.fetch('page', () => slow.opened, { parents: ['row'] }));
  cache.delete('row');
  const late = await cache.fetch('page', () => 'new', { parents: ['row'] });
  slow.open('old');
  expect([await Promise.all(early), late, cache.get('page')]).toEqual([['old', 'old'], 'new', 'new']);
  expect(cache.stats).toMatchObject({ loads: 2, sharedLoads: 1, discardedLoads: 1 });
});

test('a parent named late still spoils the load if it was deleted before then', async () => {
  const cache = new LineageCache({ max: 10 });
  for (const deleted of ['author', 'other']) {
    await cache.fetch('post', (_, { dependsOn }) => {
      cache.delete(deleted);
      dependsOn(['author']);
      return 'html';
    });
    expect(cache.has('post')).toBe(deleted === 'other');
  }
});

test('nested fetches become parents if asked, and a nested cycle is refused rather than waited for', async () => {
  const cache = new LineageCache({ max: 10 });
  const profile = async () => cache.fetch('profile', () => 'p', { parents: ['user'] });
  await Promise.all([cache.fetch('feed', profile, { discoverParents: true }), cache.fetch('plain', profile)]);
  expect(cache.impactOf('user')).toEqual(['profile', 'feed']);
  const loop = (key, other) => cache.fetch(key, async () => loop(other, key), { discoverParents: true });
  await expect(loop('x', 'y')).rejects.toThrow(/cycle/);
});

test('a callback sees the whole cascade done, may use the cache, and cannot stop the rest by throwing', () => {
  const seen = [];
  const cache = chainOf(3, {
    onRemove({ key, cause }) {
      seen.push([key, cause, cache.has('k2')]);
      cache.set(`after ${key}`, 0);
      if (key === 'k1') throw new Error('oops');
    },
  });
  expect(() => cache.delete('k0')).toThrow('oops');
  expect(seen).toEqual(['k0', 'k1', 'k2'].map((key) => [key, 'k0', false]));
  expect(cache.size).toBe(3);
});

test.each([
  [{ maxEntries: 40 }, 40],
  [{ maxDepth: 25 }, 25],
  [{ maxPerSecond: 100 }, 10],
])('a staged cascade is hidden at once, and reported in slices within %j', (bounds, slice) => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const onRemove = vi.fn();
  const cache = chainOf(100, { cascade: { mode: 'staged', ...bounds }, onRemove });
  cache.delete('k0');
  cache.set('k99', 'again');
  expect([cache.size, onRemove.mock.calls.length]).toEqual([1, 0]);
  vi.advanceTimersToNextTimer();
  expect(onRemove).toHaveBeenCalledTimes(slice);
  vi.advanceTimersByTime(500);
  expect(onRemove).toHaveBeenCalledTimes(bounds.maxPerSecond ? 60 : 100);
  cache.flush();
  expect([onRemove.mock.calls.length, cache.get('k99')]).toEqual([100, 'again']);
});

test('a chain of 200,000 can be built from either end, pinned, and removed', () => {
  const backward = new LineageCache({ max: 1e6 });
  for (let at = 199_999; at >= 0; at--) backward.set(`k${at}`, at, { parents: at > 0 ? [`k${at - 1}`] : [] });
  for (const cache of [backward, chainOf(200_000)]) {
    expect(cache.pin('k199999')).toBe(true);
    expect(() => cache.set('k0', 0, { parents: ['k199999'] })).toThrow(/cycle/);
    cache.delete('k0');
    expect(cache.size).toBe(0);
  }
});

test('the audit log says why, in records within the bounds, and a log that fails does not keep stale entries', () => {
  const audit = createAuditLog();
  chainOf(6, { audit, cascade: { maxDepth: 2 } }).delete('k0');
  expect(Array.from(audit.records(), ({ derivatives }) => derivatives.join())).toEqual(['k1,k2', 'k3,k4', 'k5']);
  expect(audit.why('k5')).toMatchObject({ candidate: 'k0', reason: 'delete', tier: 'fast' });
  audit.close();
  const cache = chainOf(2, { audit });
  expect(() => cache.delete('k0')).toThrow();
  expect(cache.size).toBe(0);
});

test('removals and loads are published on diagnostics channels', async () => {
  const events = [];
  const listen = ({ key, reason, outcome }) => events.push(`${key} ${reason ?? outcome}`);
  for (const name of ['remove', 'load']) {
    subscribe(`servicecut:lineage-cache:${name}`, listen);
    onTestFinished(() => void unsubscribe(`servicecut:lineage-cache:${name}`, listen));
  }
  const cache = new LineageCache({ max: 1 }).set('a', 1);
  await cache.fetch('b', () => 2);
  expect(events).toEqual(['b stored', 'a evict']);
});

test('content is admitted under the hash of itself and its parents, and a forgery is not', () => {
  const cache = new LineageCache({ max: 10 });
  const source = manifestOf('source');
  const derived = JSON.parse(JSON.stringify(manifestOf('derived', [source.id, 'row'])));
  admitContent(cache, 'derived', derived);
  for (const _ of 'twice') admitContent(cache, 'source', source);
  expect(cache.impactOf(source.id)).toEqual([manifestOf('derived', ['row', source.id]).id]);
  expect(() => admitContent(cache, 'tampered', derived)).toThrow(/do not hash/);
  expect(() => admitContent(cache, 'derived', { ...derived, parents: [] })).toThrow(/do not hash/);
  expect(manifestOf('a').id).not.toBe(manifestOf(Uint8Array.of(97)).id);
});

test('a delete follows lineage that no one replica knows whole, and evictions spread only if asked', async () => {
  const replicas = [0, 1, 2].map(() => createReplica());
  onTestFinished(async () => void (await Promise.all(replicas.map((replica) => replica.close()))));
  await Promise.all(replicas.map((replica) => replica.ready()));
  const [a, b, c] = replicas.map((replica, at) => new LineageCache({ max: 2, replica, spreadEvictions: at === 1 }));
  b.set('profile', 1, { parents: ['user'] });
  c.set('feed', 1, { parents: ['profile'] }).set('shared', 1);
  a.set('shared', 1).set('x', 1).set('y', 1).delete('user');
  await eventually(() => !c.has('feed'));
  expect([b.has('profile'), c.has('shared')]).toEqual([false, true]);
  b.set('shared', 1).set('x', 1).set('y', 1);
  await eventually(() => !c.has('shared'));
});

test('while its replica cannot vouch for it, the cache misses and stores no load', async () => {
  const replica = { serving: true, invalidate() {}, subscribe: () => () => {} };
  const cache = new LineageCache({ max: 10, replica }).set('a', 'old');
  replica.serving = false;
  const loader = vi.fn(async () => 'fresh');
  expect(
    await Promise.all([cache.get('a'), cache.fetch('a', loader), cache.fetch('a', loader), cache.fetch('b', loader)]),
  ).toEqual([undefined, 'fresh', 'fresh', 'fresh']);
  replica.serving = true;
  expect([loader.mock.calls.length, cache.get('a'), cache.has('b')]).toEqual([2, 'old', false]);
});

test('a closed cache, which hears no more invalidations, serves nothing', async () => {
  const replica = createReplica();
  onTestFinished(() => replica.close());
  const cache = new LineageCache({ max: 10, replica });
  const values = ['first', 'second'];
  cache.close();
  for (const value of values) expect(await cache.fetch('a', () => value)).toBe(value);
  expect(cache.set('b', 1).get('b')).toBeUndefined();
});

test('falsy values are values, undefined deletes, and what has expired is not previewed', async () => {
  let time = 0;
  const cache = new LineageCache({ max: 10, now: () => time });
  for (const value of [0, '', false, null, Number.NaN]) {
    cache.set('', value, { parents: ['row'], ttl: 5 });
    expect([cache.get(''), cache.has(''), await cache.fetch('', () => 1)]).toEqual([value, true, value]);
  }
  time = 5;
  expect(cache.impactOf('row')).toEqual([]);
  expect([cache.set('', 1).set('', undefined).size, cache.delete(''), cache.get(1)]).toEqual([0, false, undefined]);
});

test('arguments of the wrong type are refused, and change nothing', async () => {
  const cache = new LineageCache({ max: 10 }).set('a', 1);
  const flaws = [{ max: 1.5 }, { cascade: null }, { cascade: 'staged' }, { maxSize: 5, sizeOf: 1 }];
  for (const name of ['onRemove', 'onError', 'now', 'audit', 'replica']) flaws.push({ [name]: {} }, { [name]: null });
  for (const call of [
    () => new LineageCache(),
    ...flaws.map((flaw) => () => new LineageCache({ max: 1, ...flaw })),
    ...[['row'], 5000, 'row', null].flatMap((options) => [
      () => cache.set('a', 2, options),
      () => cache.fetch('b', () => 2, options),
    ]),
    () => cache.set(1, 2),
    () => cache.fetch('b'),
    () => admitContent(undefined, 'a', manifestOf('a')),
  ]) {
    await expect(async () => call(), String(call)).rejects.toMatchObject({ code: 'bad-argument' });
  }
  expect([cache.get('a'), cache.size]).toEqual([1, 1]);
});
