import { expect, test } from 'vitest';
import { eventually } from '../../../../tooling/testing/processes.js';
import { startRedis } from '../../../../tooling/testing/redis.js';
import { admin, line, member } from './helpers.js';

test('three processes agree after dropped connections and a restart that loses the data', async (context) => {
  const redis = await startRedis(context);
  const wire = await line(redis.url);
  const all = [member(redis.url), member(redis.url), member(wire.url)];
  const [a, b, c] = all;
  const everyone = (request) => Promise.all(all.map((one) => one.ask(request)));
  const agreeOn = (state) => eventually(async () => (await everyone()).every((answer) => answer === state));

  await everyone({ set: [...'uvwxyz'] });
  await a.ask({ remove: ['u'] });
  await agreeOn('[v,w,x,y,z]');

  wire.set('cut');
  await admin(redis.url).client('KILL', 'TYPE', 'normal');
  await b.ask({ remove: ['v'], flush: true });
  await c.ask({ remove: ['w'] });
  await eventually(async () => (await c.ask()) === 'not serving');
  wire.set('open');
  await agreeOn('[x,y,z]');

  // Redis acknowledges x and loses it before c can hear.
  wire.set('cut');
  await a.ask({ remove: ['x'], flush: true });
  await redis.stop();
  await b.ask({ remove: ['y'] });
  await redis.restart();
  await b.ask({ flush: true });
  wire.set('open');
  await agreeOn('[]');

  await everyone({ set: [...'pq'] });
  await c.ask({ remove: ['p'] });
  await agreeOn('[q]');

  for (const { child } of all) child.stdin.end();
  expect(await Promise.all(all.map(({ exited }) => exited))).toEqual([0, 0, 0]);
});
