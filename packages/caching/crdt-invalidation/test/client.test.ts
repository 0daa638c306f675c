import { inspect } from 'node:util';
import { createClient } from '@keyv/redis';
import { createReplica } from '@servicecut/crdt-invalidation';
import { redisTransport } from '@servicecut/crdt-invalidation/redis';
import { describe, expect, test } from 'vitest';
import { eventually } from '../../../../tooling/testing/processes.js';
import { startRedis } from '../../../../tooling/testing/redis.js';
import { DRIVERS, expectToAgree, joinedThrough, owned, through } from './clients.js';
import { admin, observed } from './helpers.js';
import { runExample } from './manual.js';

describe.for(DRIVERS)('ioredis $version', ({ driver: { Redis }, awkward }) => {
  test('a client with awkward settings shares the stream of a URL, and stays as it was', async (context) => {
    const { url } = await startRedis(context);
    const scripts = { exchange: { lua: 'return 1', numberOfKeys: 0 } };
    const client = owned(new Redis(`${url}/2`, { ...awkward, scripts, commandTimeout: 1 }));
    const before = inspect(client, { depth: 3 });
    const plain = observed({ transport: redisTransport({ url: `${url}/2` }) });
    const borrowed = await joinedThrough(client);
    await expectToAgree([plain, borrowed]);
    await borrowed.replica.close();
    expect(inspect(client, { depth: 3 })).toBe(before);
    expect(await admin(`${url}/2`).keys('*')).toEqual(['servicecut:invalidations']);
  });

  test('a connected client carries no command of ours, and outlives the replica', async (context) => {
    const { url } = await startRedis(context);
    const client = owned(new Redis(url));
    const id = await client.client('ID');
    const group = [await joinedThrough(client), await joinedThrough(client)];
    await expectToAgree(group);
    await Promise.all(group.map(({ replica }) => replica.close()));
    const other = admin(url);
    await eventually(async () => /connected_clients:2\b/.test(await other.info('clients')));
    expect(await other.client('LIST', 'ID', id)).toContain('cmd=client|id');
    expect(await client.client('ID')).toBe(id);
  });

  test('a restart from a snapshot resets, though the place in the stream survives', async (context) => {
    const redis = await startRedis(context);
    const one = await joinedThrough(owned(new Redis(redis.url, awkward)));
    await admin(redis.url).save();
    await redis.restart();
    await eventually(() => one.heard.length > 0);
    expect(one.heard).toEqual(['reset']);
  });
});

test('no script calls INFO, and a new replication history on an open socket resets', async (context) => {
  const { url } = await startRedis(context);
  const client = admin(url);
  const monitor = owned(await client.monitor());
  const fromScripts = new Set();
  monitor.on('monitor', (_, [name], source) => source === 'lua' && fromScripts.add(name.toUpperCase()));
  const replica = await runExample('redisTransport({ url })', { createReplica, redisTransport, url });
  await replica.close();
  await eventually(() => fromScripts.has('XTRIM'));
  expect([...fromScripts]).not.toContain('INFO');

  const one = await joinedThrough(client);
  await client.multi().replicaof('127.0.0.1', new URL(url).port).replicaof('NO', 'ONE').exec();
  await eventually(() => one.heard.includes('reset'));
});

test('a copy is never served from or written to, even one that allows writes', async (context) => {
  const [primary, copy] = [await startRedis(context), await startRedis(context)];
  const client = admin(copy.url);
  await client.config('SET', 'replica-read-only', 'no');
  await client.replicaof('127.0.0.1', new URL(primary.url).port);
  const { replica, errors } = through(client);
  await eventually(() => errors.some(({ message }) => /read-only copy/.test(message)));
  expect([replica.serving, await client.dbsize()]).toEqual([false, 0]);
  await client.replicaof('NO', 'ONE');
  await replica.ready();
});

test('where INFO does not say which server it is, every new connection resets', async (context) => {
  const { url } = await startRedis(context);
  const client = admin(url);
  const duplicate = client.duplicate.bind(client);
  client.duplicate = (options) => Object.assign(duplicate(options), { info: async () => 'role:master\r\n' });
  const one = await joinedThrough(client);
  await client.client('KILL', 'TYPE', 'normal');
  await eventually(() => one.heard.includes('reset'));
});

test('anything but an ioredis client is refused, and not quoted', () => {
  const url = 'redis://:secret@127.0.0.1:1';
  const lazy = new DRIVERS[0].driver.Redis(url, { lazyConnect: true });
  for (const [options, reason] of [
    [{ client: url }, /redisTransport\(\{ url \}\)/],
    [{ client: new URL(url) }, /redisTransport\(\{ url \}\)/],
    [{ client: createClient({ url }) }, /node-redis/],
    [{ client: lazy.options }, /from ioredis/],
    [{ client: lazy.pipeline() }, /from ioredis/],
    [{ client: null }, /from ioredis/],
    [{ client: lazy, url }, /both/],
  ]) {
    let error: unknown;
    try {
      redisTransport(options);
    } catch (thrown) {
      error = thrown;
    }
    expect(error).toMatchObject({ code: 'bad-argument', message: expect.stringMatching(reason) });
    expect(inspect(error, { depth: 9 })).not.toContain('secret');
  }
});
