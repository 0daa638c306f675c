import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import KeyvRedis from '@keyv/redis';
import { createReplica } from '@servicecut/crdt-invalidation';
import { redisTransport } from '@servicecut/crdt-invalidation/redis';
import { Redis } from 'ioredis';
import Keyv from 'keyv';
import { expect, onTestFinished, test } from 'vitest';
import { fromSource } from '../../../../tooling/testing/from-source.js';
import * as six from '../../../../tooling/testing/keyv-6.js';
import { eventually, start } from '../../../../tooling/testing/processes.js';
import { startRedis } from '../../../../tooling/testing/redis.js';
import { scratchFolder } from '../../../../tooling/testing/scratch.js';
import { LineageCache, TieredCache } from '../src/index.js';
import { tiered } from './helpers.js';

const MAX_STALE_MS = 400;

async function admin(url, ...command) {
  const client = new Redis(url);
  return client.call(...command).finally(() => client.disconnect());
}

test.for([
  [5, false, { Keyv, KeyvRedis }],
  [5, true, { Keyv, KeyvRedis }],
  [6, false, six],
  [6, true, six],
])(
  'on Keyv %i with throwOnErrors %s, lineage holds, all expires, and a failed delete rejects',
  async ([, throwOnErrors, kit], context) => {
    const { url } = await startRedis(context);
    const store = new kit.Keyv(new kit.KeyvRedis(url), { throwOnErrors });
    store.on('error', () => {});
    onTestFinished(() => store.disconnect());
    const open = () => tiered({ store, onError() {} });
    const cache = open();
    const page = (each, value) =>
      each.fetch('page', (_, { fetch }) => fetch('row', () => value, { parents: ['user'] }));
    await page(cache, new Date(1));
    expect(await page(open(), 'unused')).toEqual(new Date(1));
    await cache.delete('user');
    expect(await page(open(), 'admin')).toBe('admin');
    await cache.fetch('empty', () => undefined, { parents: ['nobody'] });
    expect(await admin(url, 'INFO', 'keyspace')).toMatch(/keys=(\d+),expires=\1,/);

    await admin(url, 'ACL', 'SETUSER', 'default', '-get', '-set', '-unlink', '-del');
    await expect(cache.delete('user')).rejects.toThrow();
    await admin(url, 'ACL', 'SETUSER', 'default', '+@all');
    expect(await page(cache, 'guest')).toBe('guest');
  },
);

test('three processes never read what was deleted maxStaleMs before, whatever happens to Redis', async (context) => {
  const [redis, folder] = [await startRedis(context), scratchFolder()];
  const service = fileURLToPath(await fromSource(new URL('service.mjs', import.meta.url)));
  for (const id of '012') writeFileSync(join(folder, id), '0');
  const all = ['tiered', 'tiered', 'plain'].map((kind, id) =>
    start(process.execPath, [service, redis.url, folder, id, kind, MAX_STALE_MS]),
  );
  const eventsOf = (one) => (one.output().match(/^\{.*\}$/gm) ?? []).map((line) => JSON.parse(line));
  const allDo = (check) => {
    const since = Date.now();
    return eventually(() => all.every((one) => check(eventsOf(one).filter(({ time }) => time > since))));
  };
  const answering = () => allDo((events) => events.filter(({ read }) => read).length > 10);
  const caching = async () => {
    await allDo((events) => events.some(({ isHit }) => isHit) && events.some(({ deleted }) => deleted));
    await sleep(MAX_STALE_MS);
  };
  const during = async (fault, cure) => {
    await fault();
    await sleep(2 * MAX_STALE_MS);
    await answering();
    await cure();
    await caching();
  };

  await caching();
  await during(redis.stop, redis.restart);
  await during(
    () => redis.freeze(true),
    () => redis.freeze(false),
  );
  const limit = (bytes) => () => admin(redis.url, 'CONFIG', 'SET', 'maxmemory', bytes);
  await during(limit(1), limit(0));
  await during(() => admin(redis.url, 'SAVE'), redis.restart);
  await caching();

  expect(all.map(({ child }) => child.exitCode)).toEqual([null, null, null]);
  const events = all.flatMap(eventsOf);
  const deletes = events.filter(({ deleted }) => deleted);
  const isStale = ({ read, time, version }) =>
    deletes.some((each) => each.deleted === read && each.version > version && each.time + MAX_STALE_MS < time);
  expect(events.filter(({ read }) => read).filter(isStale)).toEqual([]);
});

test('an invalidation gets through a Redis that is full', async (context) => {
  const { url } = await startRedis(context);
  const replicas = [0, 1].map(() => createReplica({ transport: redisTransport({ url }) }));
  onTestFinished(() => Promise.all(replicas.map((replica) => replica.close())));
  await Promise.all(replicas.map((replica) => replica.ready()));
  const [here, there] = replicas.map((replica) => new LineageCache({ max: 10, replica }));
  there.set('page', 1, { parents: ['row'] });
  await admin(url, 'CONFIG', 'SET', 'maxmemory', 1);
  here.delete('row');
  await eventually(() => !there.has('page'));
  expect(replicas.map(({ serving }) => serving)).toEqual([true, true]);
});

test("the guide's setup on Redis works", async (context) => {
  const { url } = await startRedis(context);
  const guide = readFileSync(new URL('../../../../docs/guides/tiered-cache.md', import.meta.url), 'utf8');
  const body = /^```ts\n(.*?)^```$/ms.exec(guide)[1].replace(/^import .*$/gm, '');
  const names = { url, Keyv, KeyvRedis, TieredCache, createReplica, redisTransport };
  await new Function(...Object.keys(names), `return (async () => { ${body} })()`)(...Object.values(names));
  expect(await admin(url, 'KEYS', '*user:1*')).not.toEqual([]);
});
