import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { ROOT } from '../../../../tooling/testing/commands.js';
import { fromSource } from '../../../../tooling/testing/from-source.js';
import { eventually, start } from '../../../../tooling/testing/processes.js';
import { startRedis } from '../../../../tooling/testing/redis.js';

test('the example service stays coherent in two processes', async (context) => {
  const { url } = await startRedis(context);
  const program = await fromSource(pathToFileURL(join(ROOT, 'docs/examples/coherent-service.mjs')));
  const services = [0, 1].map(() => start(process.execPath, [fileURLToPath(program), url, 0]));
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
