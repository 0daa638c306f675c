import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { fileURLToPath } from 'node:url';
import { createReplica } from '@servicecut/crdt-invalidation';
import { Redis } from 'ioredis';
import { onTestFinished } from 'vitest';
import { fromSource } from '../../../../tooling/testing/from-source.js';
import { start } from '../../../../tooling/testing/processes.js';

const MEMBER = await fromSource(new URL('member.mjs', import.meta.url));

/** A replica that notes all it is told: lists of keys, and 'reset'. */
export function observed(options = {}) {
  const heard = [];
  const errors = [];
  const replica = createReplica({ onError: (error) => errors.push(error), ...options });
  replica.subscribe({ onInvalidate: (keys) => heard.push(keys), onReset: () => heard.push('reset') });
  onTestFinished(() => replica.close());
  return { replica, heard, errors };
}

export function admin(url) {
  const client = new Redis(url);
  client.on('error', () => {});
  onTestFinished(() => client.disconnect());
  return client;
}

/** A line to the test's own Redis that can be cut, go silent, or lose only the replies. */
export async function line(url) {
  const sockets = new Set();
  let state = 'open';
  const server = createServer((near) => {
    if (state === 'cut') return near.destroy();
    const far = connect(Number(new URL(url).port), '127.0.0.1');
    near.on('data', (data) => state !== 'silent' && far.write(data));
    far.on('data', (data) => state === 'open' && near.write(data));
    for (const socket of [near, far]) {
      sockets.add(socket);
      socket.setNoDelay().on('error', () => {});
      socket.on('close', () => [near, far].map((end) => sockets.delete(end.destroy())));
    }
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const set = (next) => {
    state = next;
    if (next === 'cut') for (const socket of sockets) socket.destroy();
  };
  onTestFinished(() => {
    set('cut');
    server.close();
  });
  return { url: `redis://127.0.0.1:${server.address().port}`, set };
}

/** A process with a replica, which answers each request with the keys that it holds. */
export function member(url) {
  const started = start(process.execPath, [fileURLToPath(MEMBER), url]);
  let asked = 0;
  async function ask(request = {}) {
    const answer = new RegExp(`^${++asked} (.*);`, 'm');
    started.child.stdin.write(`${JSON.stringify({ id: asked, ...request })}\n`);
    await started.until(answer);
    return answer.exec(started.output())[1];
  }
  return { ...started, ask };
}
