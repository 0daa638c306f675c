import { copyFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../../../../tooling/testing/commands.js';
import { eventually, start } from '../../../../tooling/testing/processes.js';
import { startRedis } from '../../../../tooling/testing/redis.js';
import { scratchFolder } from '../../../../tooling/testing/scratch.js';

test('the example service stays coherent in two processes', async (context) => {
  const { url } = await startRedis(context);
  const folder = scratchFolder();
  symlinkSync(join(ROOT, 'tooling/integration/node_modules'), join(folder, 'node_modules'));
  copyFileSync(join(ROOT, 'docs/examples/coherent-service.mjs'), join(folder, 'service.mjs'));
  const services = [0, 1].map(() => start(process.execPath, [join(folder, 'service.mjs'), url, 0]));
  await Promise.all(services.map((service) => service.until(/Listening/)));
  const [writer, reader] = services.map((service) => `http://127.0.0.1:${/on (\d+)/.exec(service.output())[1]}/1`);
  for (const name of ['Ada', 'Grace']) {
    await fetch(writer, { method: 'PUT', body: name });
    await eventually(async () => (await (await fetch(reader)).text()) === `Hello, ${name}\n`);
  }
  const loads = async () => (await fetch(reader)).headers.get('x-loads');
  // Once it has settled, a second read is a hit.
  await eventually(async () => new Set([await loads(), await loads()]).size === 1);
  expect(await (await fetch(writer)).text()).toBe('Hello, Grace\n');
});
