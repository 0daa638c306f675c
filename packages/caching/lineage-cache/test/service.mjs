// One process of a service. It reads pages through the cache without pause, changes one source now and then, and
// prints what it saw. The sources are files, which no fault of Redis touches.
import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { createKeyv } from '@keyv/redis';
import { createReplica } from '@servicecut/crdt-invalidation';
import { redisTransport } from '@servicecut/crdt-invalidation/redis';
import { LineageCache, TieredCache } from '../src/index.js';

const [url, folder, own, kind, maxStaleMs] = process.argv.slice(2);
const onError = () => {};
const replica = createReplica({ transport: redisTransport({ url }), maxStaleMs: Number(maxStaleMs), onError });
await replica.ready();
const store = createKeyv(url, { throwOnErrors: true }).on('error', onError);
const cache =
  kind === 'plain'
    ? new LineageCache({ max: 100, replica, onError })
    : new TieredCache({ max: 4, store, storeTimeout: 300, replica, onError });

const readSource = async (id) => Number(readFileSync(join(folder, id), 'utf8'));
const row = cache.memoize(readSource, { key: (id) => `row:${id}`, parents: (id) => [`source:${id}`] });
const page = cache.memoize((id) => sleep(2).then(() => row(id)), { key: (id) => `page:${id}` });
const say = (event) => console.log(JSON.stringify(event));

async function keepReading() {
  for (let turn = 0; ; turn++) {
    const [id, time, { hits }] = [`${turn % 3}`, Date.now(), cache.stats];
    say({ read: id, time, version: await page(id), isHit: cache.stats.hits > hits });
    await sleep(5);
  }
}

async function keepWriting() {
  for (let version = 1; ; version++) {
    await sleep(250);
    writeFileSync(join(folder, `${own}.new`), `${version}`);
    renameSync(join(folder, `${own}.new`), join(folder, own));
    const done = async () => {
      await cache.delete(`source:${own}`);
      await replica.flush();
      say({ deleted: own, time: Date.now(), version });
    };
    done().catch(onError);
  }
}

await Promise.all([keepReading(), keepWriting()]);
