import { expect, test } from 'vitest';
import { eventually } from '../../../../tooling/testing/processes.js';
import { startRedisSentinels } from '../../../../tooling/testing/redis-sentinel.js';
import { DRIVERS, expectNoneStale, expectToAgree, hasHeard, joinedThrough, owned, through } from './clients.js';
import { line } from './helpers.js';
import { aclRules } from './manual.js';

function joinAll(options) {
  return Promise.all(
    DRIVERS.map(({ driver, awkward }) => joinedThrough(owned(new driver.Redis({ ...awkward, ...options })))),
  );
}

async function cutReplication({ client }) {
  await client.acl('SETUSER', 'default', '-psync', '-sync');
  await client.client('KILL', 'TYPE', 'replica');
}

test('a Sentinel failover that loses a flushed invalidation resets those who missed it', async (context) => {
  const { options, master, replica, sentinels, promoted } = await startRedisSentinels(context);
  const wire = await line(`redis://127.0.0.1:${master.port}`);
  const natMap = { [`127.0.0.1:${master.port}`]: { host: '127.0.0.1', port: Number(new URL(wire.url).port) } };
  const readers = await joinAll({ ...options, natMap, role: 'slave' });
  const [writer, other] = await joinAll(options);
  await other.replica.close();
  await eventually(() => replica.client.exists('servicecut:invalidations'));

  wire.set('cut');
  await cutReplication(master);
  writer.replica.invalidate(['lost']);
  await writer.replica.flush();
  await writer.replica.close();
  await master.server.kill();
  // The replica is passed over if it has been out of touch for ten times as long as this.
  for (const { client } of sentinels)
    await client.call('SENTINEL', 'SET', options.name, 'down-after-milliseconds', 2000);
  await promoted();

  await eventually(() => readers.every(({ replica, heard }) => replica.serving && heard.length > 0));
  expect(readers.map(({ heard }) => heard)).toEqual([['reset'], ['reset']]);
  await expectToAgree(readers);
});

test('under Sentinel, nobody goes on serving from a deposed master that still answers', async (context) => {
  const { options, master, sentinels, promoted } = await startRedisSentinels(context);
  const { extra } = aclRules('Sentinel');
  for (const { client } of sentinels) await client.acl('SETUSER', 'app', 'on', '>secret', ...extra);
  const asApp = { ...options, sentinelUsername: 'app', sentinelPassword: 'secret' };
  const readers = await joinAll({ ...asApp, sentinels: options.sentinels.slice(0, 1) });

  for (const { driver, awkward } of DRIVERS) {
    for (const [change, cause] of [
      [{ sentinelPassword: 'wrong' }, /WRONGPASS/],
      [{ password: 'wrong' }, /WRONGPASS/],
      [{ name: 'other' }, /No such master/],
    ]) {
      const { replica } = through(owned(new driver.Redis({ ...awkward, ...options, ...change })));
      await expect(replica.ready()).rejects.toThrow(cause);
      await replica.close();
    }
  }

  await master.client.acl('SETUSER', 'default', '-replicaof', '-slaveof');
  await eventually(() => sentinels[1].client.call('SENTINEL', 'FAILOVER', options.name).catch(() => false));
  await promoted();
  const [writer] = await joinAll(options);
  readers[0].replica.invalidate(['from the losing side']);
  await expectNoneStale(writer, readers);
  await eventually(() => hasHeard(writer, 'from the losing side'));
  expect(await master.client.set('key', 'still a master')).toBe('OK');

  // The readers were told only of this one.
  await sentinels[0].server.kill();
  await expectToAgree(readers);
  await sentinels[1].server.kill();
  await eventually(() =>
    readers.every(({ replica, errors }) => !replica.serving && errors.some(({ message }) => /majority/.test(message))),
  );
  await expectToAgree(await joinAll({ ...options, sentinels: options.sentinels.slice(2), updateSentinels: false }));
});
