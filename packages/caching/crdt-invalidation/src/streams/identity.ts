import type { Redis } from 'ioredis';
import { randomId } from '../checks.js';

const strangers = new WeakMap<Redis, string>();

/**
 * Names the server's run and its replication history, so it changes at a restart or a failover. Fails on a read-only
 * copy. It is no part of the script, because Redis Cloud and Redis Enterprise refuse INFO there.
 */
export async function identify(client: Redis): Promise<string> {
  const info = (await Promise.all([client.info('server'), client.info('replication')])).join('\n');
  const field = (name: string): string => new RegExp(`^${name}:(\\w+)`, 'm').exec(info)?.[1] ?? '';
  if (field('role') === 'slave') {
    throw new Error('this server is a read-only copy, which may lag; connect to the primary');
  }
  const identity = field('run_id') + field('master_replid');
  if (identity) return identity;
  // A proxy may hide both, and then any new connection may be to another server.
  if (!strangers.has(client)) strangers.set(client, randomId());
  return strangers.get(client) as string;
}
