import Keyv from 'keyv';
import { onTestFinished } from 'vitest';
import { LineageCache, TieredCache } from '../src/index.js';

/** Long enough for a busy machine. Tests of outages set their own. */
export const PATIENT = 60_000;

export const settle = () => new Promise(setImmediate);

export function tiered(options = {}) {
  const cache = new TieredCache({ max: 100, store: new Keyv(), storeTimeout: PATIENT, ...options });
  onTestFinished(() => cache.close());
  return cache;
}

export const BOTH = [
  ['LineageCache', (options = {}) => new LineageCache({ max: 100, ...options })],
  ['TieredCache', tiered],
];

/** A store on the test's clock. `before` runs ahead of each call, and may delay it or make it fail. */
export function fakeStore(now = Date.now) {
  const items = new Map();
  const live = (name) => (items.get(name)?.until > now() ? items.get(name) : undefined);
  const call =
    (kind, action) =>
    async (...args) => {
      store.calls++;
      await store.before?.(kind, ...args);
      return action(...args);
    };
  const store = {
    items,
    calls: 0,
    names: () => [...items.keys()].filter(live),
    get: call('get', (name) => JSON.parse(live(name)?.text ?? 'null') ?? undefined),
    set: call(
      'set',
      (name, value, ttl = Infinity) => !!items.set(name, { text: JSON.stringify(value), until: now() + ttl }),
    ),
    delete: call('delete', (name) => !!live(name) && items.delete(name)),
  };
  return store;
}
