import { setTimeout as sleep } from 'node:timers/promises';
import { redisTransport } from '@servicecut/crdt-invalidation/redis';
import * as five from 'ioredis';
import * as six from 'ioredis-6';
import { expect, onTestFinished } from 'vitest';
import { eventually } from '../../../../tooling/testing/processes.js';
import { observed } from './helpers.js';

export const MAX_STALE_MS = 400;

const AWKWARD = {
  keyPrefix: 'app:',
  lazyConnect: true,
  enableOfflineQueue: false,
  maxRetriesPerRequest: 0,
  enableAutoPipelining: true,
  stringNumbers: true,
};

/** Each version, with the settings most likely to trip a library that borrows its client. */
export const DRIVERS = [
  { version: 5, driver: five, awkward: AWKWARD },
  { version: 6, driver: six, awkward: { ...AWKWARD, protocol: 3, replyMapping: 'resp3' } },
];

export function owned(client) {
  client.on('error', () => {});
  onTestFinished(() => client.disconnect());
  return client;
}

export function through(client, options = {}) {
  return observed({ transport: redisTransport({ client, ...options }), maxStaleMs: MAX_STALE_MS });
}

export async function joinedThrough(client, options = {}) {
  const one = through(client, options);
  await one.replica.ready();
  one.heard.length = 0;
  return one;
}

export function hasHeard({ heard }, key) {
  return heard.some((keys) => keys[0] === key);
}

let round = 0;

/** Each member's invalidation reaches every other. */
export async function expectToAgree(group) {
  await eventually(() => group.every(({ replica }) => replica.serving));
  for (const writer of group) {
    const key = `round ${++round}`;
    writer.replica.invalidate([key]);
    await writer.replica.flush();
    await eventually(() => group.every((one) => one === writer || hasHeard(one, key)));
  }
}

/** The promise itself: `maxStaleMs` after a flush, nobody serves who has neither heard of it nor been reset. */
export async function expectNoneStale(writer, readers) {
  writer.replica.invalidate(['after the failover']);
  await writer.replica.flush();
  await sleep(MAX_STALE_MS + 5);
  const isStale = (one) => one.replica.serving && !one.heard.includes('reset') && !hasHeard(one, 'after the failover');
  expect(readers.map(isStale)).not.toContain(true);
  await eventually(() => readers.every(({ replica, heard }) => replica.serving && heard.includes('reset')));
}
