import { AsyncLocalStorage } from 'node:async_hooks';
import { expect, onTestFinished, test, vi } from 'vitest';
import { LineageCache } from '../src/index.js';
import { gate } from './gate.js';

test.each([
  ['nothing else happens', () => {}],
  ['the load has ended for another reason', (cache) => cache.delete('post')],
])('a caller who comes after a delete does not get the older load that names it late, when %s', async (_, more) => {
  const cache = new LineageCache({ max: 10 });
  const slow = gate();
  let source = 'old';
  const loader = async (_, { dependsOn }) => {
    const read = source;
    await slow.opened;
    dependsOn(['author']);
    return read;
  };
  const early = [1, 2].map(() => cache.fetch('post', loader));
  source = 'new';
  cache.delete('author');
  const late = [1, 2].map(() => cache.fetch('post', loader));
  more(cache);
  slow.open();
  expect(await Promise.all([...early, ...late])).toEqual(['old', 'old', 'new', 'new']);
  expect(cache.stats.loads).toBe(2);
});

test('an unrelated delete does not keep callers from sharing a load', async () => {
  const cache = new LineageCache({ max: 10 });
  const slow = gate();
  const loader = (_, { dependsOn }) => slow.opened.then(() => dependsOn(['author']) ?? 'html');
  const first = cache.fetch('post', loader);
  cache.delete('other');
  const second = cache.fetch('post', loader);
  slow.open();
  expect([await first, await second, cache.stats.loads, cache.has('post')]).toEqual(['html', 'html', 1, true]);
});

test('a parent that was discovered after its delete still spoils the load that names it', async () => {
  const cache = new LineageCache({ max: 10 });
  const loader = (_, { dependsOn }) => {
    cache.delete('author');
    cache.get('author');
    dependsOn(['author']);
    return 'html';
  };
  await cache.fetch('post', loader, { discoverParents: true });
  expect(cache.has('post')).toBe(false);
});

test.each([
  ['unchanged', {}, () => {}, true],
  ['set again', {}, (cache) => cache.set('row', 'new'), false],
  ['robbed of its ancestor', { parents: ['table'] }, (cache) => cache.delete('table'), false],
  ['past its deadline', { ttl: 5 }, () => {}, false],
])('a load that names a parent which was evicted meanwhile, and is %s', async (_, options, change, isStored) => {
  let time = 0;
  const cache = new LineageCache({ max: 1, now: () => time }).set('row', 'old', options);
  await cache.fetch('page', (_, { dependsOn }) => {
    const row = cache.get('row');
    cache.set('noise', 0);
    time = 10;
    change(cache);
    cache.set('noise', 0);
    dependsOn(['row']);
    return row;
  });
  expect(cache.has('page')).toBe(isStored);
});

test('the eviction of a parent that was named at the start does not spoil a load, however it is named again', async () => {
  const cache = new LineageCache({ max: 1, policy: 'lru' }).set('row', 'r', { parents: ['table'] });
  const loader = (_, { dependsOn }) => {
    cache.set('noise', 0);
    dependsOn(['row']);
    return 'p';
  };
  await cache.fetch('page', loader, { parents: ['row'] });
  expect(cache.impactOf('table')).toEqual(['page']);
});

test('a key that the loader peeks at is discovered', async () => {
  const cache = new LineageCache({ max: 10 }).set('row', 'r').set('other', 'o');
  await cache.fetch('page', () => [...cache.keys()] && cache.peek('row'), { discoverParents: true });
  expect([cache.impactOf('row'), cache.impactOf('other')]).toEqual([['page'], []]);
});

test('nor does a later caller get a load that was waiting for one that names the deleted key late', async () => {
  const cache = new LineageCache({ max: 10 });
  const slow = gate();
  let source = 'old';
  const post = async (_, { dependsOn }) => {
    const read = source;
    await slow.opened;
    dependsOn(['author']);
    return read;
  };
  const feed = () => cache.fetch('feed', () => cache.fetch('post', post), { discoverParents: true });
  const early = feed();
  source = 'new';
  cache.delete('author');
  const late = feed();
  slow.open();
  expect([await early, await late, cache.get('feed')]).toEqual(['old', 'new', 'new']);
});

test('a parent named late spoils the load if its own ancestor was deleted meanwhile', async () => {
  const cache = new LineageCache({ max: 10 });
  await cache.fetch('feed', (_, { dependsOn }) => {
    cache.delete('user');
    cache.set('profile', 'new', { parents: ['user'] });
    dependsOn(['profile']);
    return 'made from the old profile';
  });
  expect([...cache.keys()]).toEqual(['profile']);
});

test('caches that discover share one async store, and each sees only its own reads', async () => {
  const run = vi.spyOn(AsyncLocalStorage.prototype, 'run');
  onTestFinished(() => run.mockRestore());
  const [pages, rows] = [0, 1].map(() => new LineageCache({ max: 10 }));
  const row = () => [pages.get('theme'), rows.get('schema')];
  await pages.fetch('page', () => rows.fetch('row', row, { discoverParents: true }), { discoverParents: true });
  expect([pages.impactOf('theme'), pages.impactOf('schema'), rows.impactOf('schema')]).toEqual([['page'], [], ['row']]);
  expect(new Set(run.mock.contexts).size).toBe(1);
});
