import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createServer } from 'node:tls';
import { redisTransport } from '@servicecut/crdt-invalidation/redis';
import { expect, test, vi } from 'vitest';
import { skipUnless } from '../../../../tooling/testing/corpus.js';
import { freePort } from '../../../../tooling/testing/ports.js';
import { eventually, start } from '../../../../tooling/testing/processes.js';
import { requireProgram } from '../../../../tooling/testing/programs.js';
import { scratchFolder } from '../../../../tooling/testing/scratch.js';
import { DRIVERS, expectToAgree, joinedThrough, owned, through } from './clients.js';
import { member, observed } from './helpers.js';

async function certificate(context) {
  const folder = scratchFolder();
  const [key, cert] = ['key.pem', 'cert.pem'].map((name) => join(folder, name));
  const request = 'req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=test -addext subjectAltName=IP:127.0.0.1';
  const run = start(requireProgram(context, 'openssl'), [...request.split(' '), '-keyout', key, '-out', cert]);
  expect(await run.exited, run.output()).toBe(0);
  return { folder, key, cert };
}

async function startTlsRedis(context, { folder, key, cert }, ...flags) {
  const port = await freePort();
  const server = start(requireProgram(context, 'redis-server'), [
    ...['--bind', '127.0.0.1', '--port', 0, '--save', '', '--dir', folder],
    ...['--tls-port', port, '--tls-cert-file', cert, '--tls-key-file', key, ...flags],
  ]);
  await server.until(/Ready to accept|Bad directive/);
  skipUnless(context, !/Bad directive/.test(server.output()), 'redis-server was built without TLS');
  return port;
}

test('a client certificate is presented, and ready() rejects without one', async (context) => {
  const [ours, theirs] = await Promise.all([certificate(context), certificate(context)]);
  const port = await startTlsRedis(context, theirs, '--tls-auth-clients', 'yes', '--tls-ca-cert-file', ours.cert);
  const [ca, cert, key] = [theirs.cert, ours.cert, ours.key].map((file) => readFileSync(file));
  const group = [];
  for (const { driver, awkward } of DRIVERS) {
    const clientWith = (tls) => owned(new driver.Redis({ ...awkward, host: '127.0.0.1', port, tls }));
    group.push(await joinedThrough(clientWith({ ca, cert, key })));
    const { replica } = through(clientWith({ ca }));
    await expect(replica.ready()).rejects.toThrow(/certificate required/);
    await replica.close();
  }
  await expectToAgree(group);
});

test('over TLS, replicas that trust the certificate agree, and one that does not never serves', async (context) => {
  const files = await certificate(context);
  const port = await startTlsRedis(context, files, '--tls-auth-clients', 'no');
  const url = `rediss://127.0.0.1:${port}`;

  const doubter = observed({ transport: redisTransport({ url }) });
  await eventually(() => doubter.errors.some(({ message }) => /self.signed/.test(message)));
  await expect(doubter.replica.ready()).rejects.toThrow(/self.signed/);
  expect(doubter.replica.serving).toBe(false);

  vi.stubEnv('NODE_EXTRA_CA_CERTS', files.cert);
  const [a, b] = [0, 1].map(() => member(url));
  vi.unstubAllEnvs();
  await b.ask({ set: ['x', 'y'] });
  await a.ask({ remove: ['x'], flush: true });
  await eventually(async () => (await b.ask()) === '[y]');
});

test('a host name is sent to the server, for those that route by it', async (context) => {
  const { key, cert } = await certificate(context);
  const names = [];
  const SNICallback = (name, done) => done(void names.push(name));
  const server = createServer({ key: readFileSync(key), cert: readFileSync(cert), SNICallback }).listen(0, 'localhost');
  context.onTestFinished(() => void server.close());
  await once(server, 'listening');
  observed({ transport: redisTransport({ url: `rediss://localhost:${server.address().port}` }) });
  await eventually(() => names.includes('localhost'));
});
