import { inspect } from 'node:util';
import { redisTransport } from '@servicecut/crdt-invalidation/redis';
import { expect, test } from 'vitest';
import { eventually } from '../../../../tooling/testing/processes.js';
import { startRedis } from '../../../../tooling/testing/redis.js';
import { admin, line, observed } from './helpers.js';

const stream = `{é} "'] * \r\n$1`;

async function joined(url, options = {}) {
  const one = observed({ transport: redisTransport({ url, stream, ...options }), maxStaleMs: 200 });
  expect(one.replica.serving).toBe(false);
  await one.replica.ready();
  expect(one.heard.splice(0)).toEqual(['reset']);
  return one;
}

/** Two replicas, of which `far` is on a line that can fail. */
async function pair(context, options = {}) {
  const redis = await startRedis(context);
  const wire = await line(redis.url);
  const [near, far] = [await joined(redis.url, options), await joined(wire.url, options)];
  const cut = () => {
    const reported = far.errors.length;
    wire.set('cut');
    // A lease also lapses on a slow machine, and a reply that was on its way would then renew it.
    return eventually(() => far.errors.length > reported && !far.replica.serving);
  };
  const mend = () => {
    wire.set('open');
    return eventually(() => far.replica.serving);
  };
  return { redis, client: admin(redis.url), wire, near, far, cut, mend };
}

function send({ replica }, count) {
  const lists = Array.from({ length: count }, (_, at) => [`key ${at}`]);
  for (const keys of lists) replica.invalidate(keys);
  return replica.flush().then(() => lists);
}

test('any text arrives intact, a million keys arrive as one, and only the named key is used', async (context) => {
  const { near, far, client } = await pair(context);
  const odd = ['', '\0', '\ud800', '😀', '"\r\n', '__proto__'];
  const many = Array.from({ length: 1e6 }, (_, at) => `k${at}`);
  near.replica.invalidate(odd);
  near.replica.invalidate(many);
  await eventually(() => far.heard.length === 2);
  expect(far.heard[0]).toEqual(odd);
  expect(far.heard[1].join() === many.join()).toBe(true);
  expect([near.heard, await client.keys('*')]).toEqual([[], [stream]]);
});

test('a replica catches up from as far back as history goes, and resets from further', async (context) => {
  const { near, far, client, cut, mend } = await pair(context, { history: 2500 });
  await send(near, 3);
  await eventually(() => far.heard.length === 3);
  for (const count of [2500, 2501]) {
    await cut();
    far.heard.length = 0;
    const sent = await send(near, count);
    await mend();
    expect(far.heard).toEqual(count === 2500 ? sent : ['reset']);
  }
  expect([near.heard, await client.xlen(stream)]).toEqual([[], 2501]);
});

test.for([
  ['deleted', ({ client }) => client.del(stream), 0],
  ['emptied', ({ client }) => client.xtrim(stream, 'MAXLEN', 0), 0],
  ['deleted and refilled', ({ client }) => client.del(stream), 20],
  ['lost in a restart and refilled', ({ redis }) => redis.restart(), 20],
  [
    'robbed of its last entry',
    async ({ client }) => client.xdel(stream, (await client.xrange(stream, '-', '+'))[1][0]),
    0,
  ],
])('a replica that had read no message resets when the stream is %s', async ([, lose, refill], context) => {
  const group = await pair(context);
  await group.cut();
  await send(group.near, 1);
  await lose(group);
  await send(group.near, refill);
  await group.mend();
  expect(group.far.heard[0]).toBe('reset');
});

test('an acknowledged write that a restart from a snapshot loses resets others, with its writer gone', async (context) => {
  const { redis, client, near, far, cut, mend } = await pair(context);
  await cut();
  await client.save();
  await send(near, 1);
  await near.replica.close();
  await redis.restart();
  expect(await admin(redis.url).xlen(stream)).toBe(1);
  await mend();
  expect(far.heard).toEqual(['reset']);
});

test('a writer that finds the stream rewound resets those who cannot tell', async (context) => {
  const { client, near, far, cut, mend } = await pair(context);
  await cut();
  const copy = await client.dumpBuffer(stream);
  await send(near, 1);
  await client.restore(stream, 0, copy, 'REPLACE');
  await eventually(() => near.heard.length > 0);
  await near.replica.flush();
  await mend();
  expect(far.heard).toEqual(['reset']);
});

test('the outbox is sent later, and its overflow resets the others', async (context) => {
  const { near, far, cut, mend } = await pair(context, { outbox: 3 });
  await cut();
  const [sent] = await Promise.all([send(far, 3), mend()]);
  await cut();
  await Promise.all([send(far, 5), mend()]);
  await eventually(() => near.heard.length === 5);
  expect(near.heard).toEqual([...sent, 'reset', ['key 4']]);
  expect(far.errors.filter(({ code }) => code === 'limit')).toHaveLength(1);
});

test('a write that is repeated for want of a reply is heard once', async (context) => {
  const { client, wire, near, far, cut, mend } = await pair(context);
  // Just after a flush no question is on the line, so the next write goes out at once.
  await send(far, 1);
  wire.set('no replies');
  far.replica.invalidate(['twice']);
  await eventually(() => near.heard.length === 2);
  await cut();
  await mend();
  await send(far, 1);
  await eventually(() => near.heard.length >= 3);
  expect([near.heard, far.heard]).toEqual([[['key 0'], ['twice'], ['key 0']], []]);
  const entries = await client.xrange(stream, '-', '+');
  expect(entries.filter(([, [, text]]) => text.includes('twice')).length).toBeGreaterThan(1);
});

test('serving stops on a frozen event loop and on a silent line, and resumes once caught up', async (context) => {
  const { wire, near, far, mend } = await pair(context);
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 210);
  expect(far.replica.serving).toBe(false);
  await mend();
  wire.set('silent');
  const sent = await send(near, 1);
  await eventually(() => far.errors.some(({ message }) => /no answer/.test(message)));
  expect([far.replica.serving, far.heard]).toEqual([false, []]);
  await mend();
  expect(far.heard).toEqual(sent);
});

test('malformed messages are dropped and reported, and a later format resets', async (context) => {
  const { client, far } = await pair(context);
  const good = { format: 1, writer: 'w', version: 1, keys: ['x'] };
  const flaws = [
    { format: '1' },
    { writer: 1 },
    { writer: 'w'.repeat(65) },
    { version: 0.5 },
    { keys: [1] },
    { keys: undefined },
  ];
  const texts = [...flaws, {}, { format: 2 }].map((flaw) => JSON.stringify({ ...good, ...flaw }));
  await client.xadd(stream, '*', 'other', 'field');
  for (const text of ['{', 'null', ...texts]) await client.xadd(stream, '*', 'message', text);
  await eventually(() => far.heard.length === 2);
  expect(far.heard).toEqual([['x'], 'reset']);
  expect(far.errors.filter(({ code }) => code === 'bad-input')).toHaveLength(10);
});

test('closing sends what is waiting, or says that it could not', async (context) => {
  const { redis, near, far, cut } = await pair(context);
  const brief = observed({ transport: redisTransport({ url: redis.url, stream }) });
  brief.replica.invalidate(['last']);
  await brief.replica.close();
  await expect(brief.replica.ready()).rejects.toThrow(/closed/);
  await eventually(() => near.heard.length > 0);
  expect(near.heard).toEqual([['last']]);
  await cut();
  await Promise.all([expect(send(far, 1)).rejects.toThrow(/unsent/), far.replica.close()]);
  expect(far.errors.at(-1).message).toMatch(/unsent/);
});

test('a refused password or database is reported, and no password is shown', async (context) => {
  const { url } = await startRedis(context);
  await admin(url).config('SET', 'requirepass', 'right@secret');
  const as = (password) => url.replace('//', `//:${password}@`);
  await joined(as('right%40secret'));
  for (const [address, reason] of [
    [as('wrong-secret'), /WRONGPASS/],
    [`${as('right%40secret')}/99`, /DB index/],
  ]) {
    const { replica, errors } = observed({ transport: redisTransport({ url: address }) });
    await eventually(() => errors.some(({ message }) => reason.test(message)));
    expect(inspect(errors, { depth: 9 })).not.toContain('secret');
    expect(replica.serving).toBe(false);
  }
});

test('bad options are refused before anything connects', () => {
  const url = 'redis://:secret@127.0.0.1:1';
  const urls = ['', 'redis://', 'http://:secret@127.0.0.1', `${url}/x`, `${url}?db=1`].map((url) => ({ url }));
  const others = [{ stream: '' }, { stream: '\ud800' }, { history: 0 }, { outbox: 1.5 }].map((more) => ({
    url,
    ...more,
  }));
  for (const options of [undefined, url, {}, ...urls, ...others]) {
    expect(() => redisTransport(options)).toThrow(
      expect.objectContaining({ code: 'bad-argument', message: expect.not.stringContaining('secret') }),
    );
  }
});
