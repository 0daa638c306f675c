// Hits through the asynchronous calls, beside the libraries that people would use instead.
import { LineageCache, TieredCache } from '@servicecut/lineage-cache';
import { createCache } from 'async-cache-dedupe';
import { BentoCache, bentostore } from 'bentocache';
import { memoryDriver } from 'bentocache/drivers/memory';
import Keyv from 'keyv';
import { type Figure, medians, ms, timed } from './measure.js';

const KEYS = 1_000;
const CALLS = 300_000;
const HOUR_MS = 3_600_000;

const makeUser = async (id: string): Promise<object> => ({ id, name: `User ${id}` });

/** Times calls that all hit, after one call for each key. */
async function hits(call: (id: string) => Promise<unknown>): Promise<() => Promise<number>> {
  const ids = Array.from({ length: KEYS }, (_, id) => `${id}`);
  for (const id of ids) await call(id);
  return timed(async () => {
    for (let at = 0; at < CALLS; at++) await call(ids[at % KEYS]);
  });
}

export async function* asyncHits(): AsyncIterable<Figure> {
  const options = { max: 2 * KEYS, ttl: HOUR_MS };
  const tiered = new TieredCache({ ...options, store: new Keyv() });
  // Without serializing, which is bentocache's fastest way. A hit in its first tier asks no second.
  const driver = memoryDriver({ maxItems: 2 * KEYS, serialize: false });
  const bento = new BentoCache({ default: 'pages', ttl: HOUR_MS, stores: { pages: bentostore().useL1Layer(driver) } });
  const fast = await medians({
    ours: await hits((id) => tiered.fetch(id, makeUser)),
    theirs: await hits((id) => bento.getOrSet({ key: id, factory: () => makeUser(id) })),
  });
  yield {
    what: "A TieredCache fast hit ÷ bentocache's speed",
    value: fast.theirs / fast.ours,
    atLeast: 1,
    note: `${ms(fast.theirs)} ÷ ${ms(fast.ours)}`,
  };

  const storage = { type: 'memory', options: { size: 2 * KEYS } } as const;
  const dedupe = createCache({ ttl: HOUR_MS / 1000, storage }).define('user', makeUser);
  const memo = await medians({
    ours: await hits(new LineageCache(options).memoize(makeUser, { key: (id) => `user:${id}` })),
    theirs: await hits((id) => dedupe.user(id)),
  });
  yield {
    what: "A memoize hit ÷ async-cache-dedupe's speed",
    value: memo.theirs / memo.ours,
    atLeast: 1,
    note: `${ms(memo.theirs)} ÷ ${ms(memo.ours)}`,
  };
}
