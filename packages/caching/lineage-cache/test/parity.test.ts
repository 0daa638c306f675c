import fc from 'fast-check';
import { expect, test } from 'vitest';
import { LineageCache, TieredCache } from '../src/index.js';
import { fakeStore, PATIENT, settle } from './helpers.js';

const RUNS = 300;
const DAY = 86_400_000;
const KEYS = [...'abcde'];
const key = fc.constantFrom(...KEYS);
// Parents come earlier in the alphabet, so there are no cycles. Sources x and y are never cached.
const parents = fc.subarray([...KEYS, 'x', 'y'], { maxLength: 2 });
const above = (name, keys) => keys.filter((each) => each < name || each > 'e');
const ttl = fc.constantFrom(undefined, undefined, 2000, 5000);
const step = fc.oneof(
  { weight: 4, arbitrary: fc.record({ action: fc.constant('fetch'), key, parents, ttl }) },
  { weight: 2, arbitrary: fc.record({ action: fc.constant('set'), key, parents, ttl }) },
  { weight: 3, arbitrary: fc.record({ action: fc.constantFrom('read', 'name', 'nest'), key, parents }) },
  {
    weight: 5,
    arbitrary: fc.record({ action: fc.constantFrom('resolve', 'resolve', 'resolve', 'empty', 'fail'), key }),
  },
  { weight: 2, arbitrary: fc.record({ action: fc.constant('delete'), key: fc.constantFrom(...KEYS, 'x', 'y') }) },
  { weight: 2, arbitrary: fc.record({ action: fc.constantFrom('get', 'tick', 'tick'), key }) },
);
const steps = fc.array(step, { maxLength: 45, size: 'max' });
const staleness = fc.constantFrom({}, {}, { staleWhileRevalidate: 3000 }, { staleIfError: 3000 });

/** Plays steps on a cache, with loaders that do what later steps tell them, and notes all that a caller can see. */
function player(cache) {
  const seen = [];
  const loads = [];
  const note = (what, result) =>
    Promise.resolve(result).then(
      (value) => seen.push(`${what}: ${value}`),
      (error) => seen.push(`${what}: ${error.message}`),
    );
  const loader = (name, context) =>
    new Promise((resolve, reject) => {
      // Reads made here run in the loader's own async context, as discovery needs.
      const load = { name, context, resolve, reject };
      loads.push(load);
      (async () => {
        for (;;) (await new Promise((give) => Object.assign(load, { give })))();
      })();
    });
  async function play({ action, key: name, parents: keys = [], ttl }, at) {
    loads.sort((a, b) => a.name.localeCompare(b.name));
    const index = KEYS.indexOf(name) % loads.length;
    const load = loads[index];
    if (action === 'fetch')
      note(at, cache.fetch(name, loader, { parents: above(name, keys), ttl, discoverParents: true }));
    else if (action === 'get' || action === 'delete') note(at, cache[action](name));
    else if (action === 'set') {
      // The one difference that is documented: a tiered set ends what named the key even if that had no value.
      if (cache instanceof LineageCache) cache.delete(name);
      await cache.set(name, at, { parents: above(name, keys), ttl });
    } else if (!load || action === 'tick');
    else if (action === 'name') load.context.dependsOn(above(load.name, keys));
    else if (action === 'read')
      load.give(() => above(load.name, keys).map((each) => note(`${at} ${each}`, cache.get(each))));
    else if (action === 'nest') {
      for (const each of keys.filter((other) => other < load.name))
        note(`${at} ${each}`, load.context.fetch(each, loader));
    } else {
      loads.splice(index, 1);
      if (action === 'fail') load.reject(new Error('failed'));
      else load.resolve(action === 'empty' ? undefined : at);
    }
    await settle();
    return { seen: seen.splice(0).sort(), loading: loads.map((each) => each.name).sort() };
  }
  return play;
}

test('the same operations give the same results on both caches, and leave nothing in the store for ever', async () => {
  // Two races end a run early, since one cache then misses where the other need not. In memory, a load that is given
  // up takes along entries that had named its key before. A tiered cache discards a load that reads a missing key
  // whose former ancestor was deleted during the load.
  let cutShort = 0;
  await fc.assert(
    fc.asyncProperty(staleness, steps, async (options, schedule) => {
      let time = 1e12;
      const now = () => time;
      const store = fakeStore(now);
      const shared = { max: 100, now, onError() {}, ...options };
      let hasDroppedMore = false;
      const onRemove = ({ reason }) => {
        hasDroppedMore ||= reason === 'clear';
      };
      const caches = [
        new LineageCache({ ...shared, onRemove }),
        new TieredCache({ ...shared, store, storeTimeout: PATIENT }),
      ];
      const [plain, tiered] = caches.map(player);
      for (const [at, each] of schedule.entries()) {
        time += each.action === 'tick' ? 1500 : 1;
        const results = [await tiered(each, at), await plain(each, at)];
        if (hasDroppedMore || caches[1].stats.discardedLoads > caches[0].stats.discardedLoads) {
          cutShort++;
          break;
        }
        expect(results[0], `step ${at}`).toEqual(results[1]);
        // A process that has only the store sees just what the others do.
        const other = new TieredCache({ ...shared, store, storeTimeout: PATIENT });
        const expected = KEYS.map((name) => caches[0].peek(name));
        expect(await Promise.all(KEYS.map((name) => caches[1].has(name)))).toEqual(
          expected.map((value) => value !== undefined),
        );
        expect(await Promise.all(KEYS.map((name) => other.get(name))), `step ${at}`).toEqual(expected);
      }
      time += 61 * DAY;
      expect(store.names()).toEqual([]);
    }),
    { numRuns: RUNS },
  );
  expect(cutShort).toBeLessThan(RUNS / 50);
});

test('however two processes interleave in the store, nothing older than a finished delete is left there', async () => {
  const action = fc.tuple(fc.constantFrom('named', 'nested', 'late', 'delete', 'set'), fc.nat(1));
  await fc.assert(
    fc.asyncProperty(fc.scheduler(), fc.array(action, { minLength: 3, maxLength: 7 }), async (scheduler, actions) => {
      const store = fakeStore();
      const pause = () => scheduler.schedule(Promise.resolve());
      store.before = pause;
      const caches = [0, 1].map(() => new TieredCache({ max: 1, store, storeTimeout: PATIENT }));
      let source = 0;
      const read = async () => {
        const value = source;
        await pause();
        return value;
      };
      const late = async (_, { dependsOn }) => {
        const value = await read();
        dependsOn(['table']);
        return value;
      };
      const work = {
        named: (cache) => cache.fetch('row', read, { parents: ['table'], ttl: 1000 }),
        // Its long life makes it prolong the tokens that it finds.
        nested: (cache) => cache.fetch('page', (_, { fetch }) => fetch('part', read, { parents: ['table'] })),
        late: (cache) => cache.fetch('post', late),
        delete: (cache) => ++source && cache.delete('table'),
        set: (cache) => cache.set('table', ++source),
      };
      await scheduler.waitFor(Promise.all(actions.map(([kind, who]) => pause().then(() => work[kind](caches[who])))));
      store.before = undefined;
      const third = new TieredCache({ max: 10, store, storeTimeout: PATIENT });
      for (const name of ['row', 'page', 'part', 'post']) expect([undefined, source]).toContain(await third.get(name));
    }),
    { numRuns: RUNS },
  );
});

test('a set outlasts a load that races with it, in this process or another', async () => {
  await fc.assert(
    fc.asyncProperty(fc.scheduler(), fc.nat(1), fc.nat(12), async (scheduler, who, delay) => {
      const store = fakeStore();
      const pause = () => scheduler.schedule(Promise.resolve());
      const caches = [0, 1, 2].map(() => new TieredCache({ max: 10, store, storeTimeout: PATIENT }));
      await caches[2].set('other', 0);
      store.before = pause;
      const fetching = async () => {
        for (let turn = 0; turn < delay; turn++) await pause();
        return caches[who].fetch('basket', () => 'loaded');
      };
      await scheduler.waitFor(Promise.all([fetching(), caches[0].set('basket', 'set')]));
      store.before = undefined;
      expect(await caches[0].get('basket')).toBe('set');
      expect(who === 0 ? ['set'] : ['set', undefined]).toContain(await caches[2].get('basket'));
    }),
    { numRuns: RUNS },
  );
});
