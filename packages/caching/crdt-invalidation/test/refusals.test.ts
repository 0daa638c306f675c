import { inspect } from 'node:util';
import { redisTransport } from '@servicecut/crdt-invalidation/redis';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { eventually } from '../../../../tooling/testing/processes.js';
import { startRedis } from '../../../../tooling/testing/redis.js';
import { DRIVERS, expectToAgree, owned } from './clients.js';
import { admin, observed } from './helpers.js';
import { aclRules } from './manual.js';

const { rules } = aclRules();
const as = (url, user, password) => url.replace('//', `//${user}:${password}@`);

afterEach(() => {
  vi.restoreAllMocks();
  vi.doUnmock('ioredis');
});

const WAYS = DRIVERS.flatMap((driver) => ['url', 'client'].map((way) => ({ ...driver, way })));

describe.for(WAYS)('ioredis $version by $way', ({ driver, awkward, way }) => {
  function join(url, options = {}) {
    if (way === 'client') options.client = owned(new driver.Redis(url, awkward));
    else options.url = url;
    return observed({ transport: redisTransport(options) });
  }

  async function server(context) {
    vi.doMock('ioredis', () => driver);
    const { url } = await startRedis(context);
    return { url, client: admin(url) };
  }

  async function expectRefusal({ replica, errors }, cause) {
    const error = await replica.ready().catch((error) => error);
    expect(error).toMatchObject({ code: 'unavailable', message: expect.stringMatching(cause) });
    expect(errors).toContain(error);
    expect(inspect(errors, { depth: 9 })).not.toContain('secret');
    await replica.close();
  }

  test("the manual's permissions are enough, and ready() names any one that is missing", async (context) => {
    const { url, client } = await server(context);
    const warn = vi.spyOn(console, 'warn');
    const dialled = vi.spyOn(driver.Redis.prototype, 'connect');
    const user = as(url, 'app', 'secret');
    await client.acl('SETUSER', 'app', ...rules);
    await client.ping();
    dialled.mockClear();
    const group = [join(user)];
    await group[0].replica.ready();
    group.push(join(user));
    await expectToAgree(group);
    await Promise.all(group.map(({ replica }) => replica.close()));
    // Otherwise this would test the wrong version.
    expect(dialled).toHaveBeenCalled();
    // ioredis does without CLIENT SETINFO.
    expect((await client.acl('LOG')).filter((entry) => !/client/.test(entry[7]))).toEqual([]);

    await expectRefusal(join(`${user}/1`), /NOPERM.*select/);
    await client.acl('SETUSER', 'app', ...aclRules('A database above 0').extra);
    const elsewhere = join(`${user}/1`).replica;
    await elsewhere.ready();
    await elsewhere.close();

    for (const rule of rules.filter((rule) => /^[+~]/.test(rule))) {
      await client.acl('SETUSER', 'app', 'reset', ...rules.filter((other) => other !== rule));
      const name = rule[0] === '~' ? 'keys?' : rule.slice(1).split('|')[0];
      await expectRefusal(join(user), new RegExp(`NOPERM.*\\b${name}\\b`, 'i'));
    }
    expect(warn).not.toHaveBeenCalled();
  });

  test('ready() rejects for a wrong or missing password, a wrong database and a key of another type', async (context) => {
    const { url, client } = await server(context);
    await client.set('taken', 'text');
    await expectRefusal(join(url, { stream: 'taken' }), /WRONGTYPE/);
    await expectRefusal(join(`${url}/99`), /DB index/);
    await client.config('SET', 'requirepass', 'right-secret');
    await expectRefusal(join(as(url, '', 'wrong-secret')), /WRONGPASS/);
    await expectRefusal(join(url), /NOAUTH/);
  });

  test('flush() rejects too, and all is sent once the refusal is mended', async (context) => {
    const { url, client } = await server(context);
    const reader = join(url);
    await reader.replica.ready();
    const { replica } = join(as(url, 'app', 'secret'));
    replica.invalidate(['held']);
    await expect(replica.flush()).rejects.toThrow(/WRONGPASS/);
    await expect(replica.ready()).rejects.toThrow(/WRONGPASS/);
    await client.acl('SETUSER', 'app', ...rules);
    await eventually(() => replica.serving && reader.heard.length === 2);
    await replica.ready();
    expect(reader.heard).toEqual(['reset', ['held']]);

    await client.acl('SETUSER', 'app', '-xadd');
    replica.invalidate(['refused']);
    await expect(replica.flush()).rejects.toThrow(/permissions/);
  });
});

test('ready() waits out an outage', async (context) => {
  const redis = await startRedis(context);
  await redis.stop();
  const { replica, errors } = observed({ transport: redisTransport({ url: redis.url }) });
  const ready = replica.ready();
  await eventually(() => errors.length > 0);
  await redis.restart();
  await ready;
});
