import { Redis } from 'ioredis';
import { onTestFinished, type TestContext, vi } from 'vitest';
import { freePort } from './ports.js';
import { type Started, start } from './processes.js';
import { requireProgram } from './programs.js';
import { scratchFolder } from './scratch.js';

/** Nodes go by `address:port`. */
export interface Shard {
  readonly master: string;
  readonly replica: string;
}

export interface RedisCluster {
  /** The roles at the start. */
  readonly shards: readonly Shard[];
  /** `CLUSTER NODES`, once all running nodes agree on it and every failover is over. It holds until the next `stop`. */
  describe(): Promise<string>;
  /** Kills these nodes, all at once. */
  stop(nodes: readonly string[]): Promise<void>;
  /** Whether every running node finds all slots served, and each shard still has its key and takes a write. */
  serves(): Promise<boolean>;
}

interface Node {
  readonly address: string;
  readonly port: number;
  readonly bus: number;
  readonly server: Started;
  readonly client: Redis;
}

export const NODE_TIMEOUT_MS: number = 1000;

/** Each shard's slots, and a key that hashes into them. */
const SHARDS = [
  { first: 0, last: 5460, key: 'b' },
  { first: 5461, last: 10_922, key: 'c' },
  { first: 10_923, last: 16_383, key: 'a' },
];

/** Like `eventually`, but slower to ask again, since each question goes to every node. */
export async function untilCluster<Result>(condition: () => Promise<Result | false>): Promise<Result> {
  return (await vi.waitUntil(condition, { timeout: 60_000, interval: 50 })) as Result;
}

async function startNode(program: string): Promise<Node> {
  const port = await freePort();
  let bus = port;
  while (bus === port) bus = await freePort();
  const settings = {
    bind: '127.0.0.1',
    port,
    dir: scratchFolder(),
    save: '',
    'cluster-enabled': 'yes',
    'cluster-port': bus,
    'cluster-node-timeout': NODE_TIMEOUT_MS,
    // However long a busy machine holds a replica up, it may still take over, and stays with its shard.
    'cluster-replica-validity-factor': 0,
    'cluster-allow-replica-migration': 'no',
    'cluster-replica-no-failover': 'yes',
    'repl-diskless-sync-delay': 0,
  };
  const server = start(
    program,
    Object.entries(settings).flatMap(([name, value]) => [`--${name}`, value]),
  );
  await server.until(/Ready to accept/);
  const client = new Redis(port, '127.0.0.1', { retryStrategy: () => null });
  onTestFinished(() => client.disconnect());
  return { address: `127.0.0.1:${port}`, port, bus, server, client };
}

async function ask({ client }: Node, ...args: (string | number)[]): Promise<string> {
  return String(await client.call('CLUSTER', ...args));
}

/** A real Redis Cluster on loopback, for the length of the test: three masters, each with a replica that is in step. */
export async function startRedisCluster(context: TestContext): Promise<RedisCluster> {
  const program = requireProgram(context, 'redis-server');
  const nodes: Node[] = [];
  // One by one, so that no node is offered a port that another is about to take.
  while (nodes.length < 2 * SHARDS.length) nodes.push(await startNode(program));
  const running = new Set(nodes);
  const askAll = (command: string): Promise<string[]> => Promise.all([...running].map((node) => ask(node, command)));
  const configure = (name: string, value: string | number): Promise<unknown> =>
    Promise.all([...running].map(({ client }) => client.config('SET', name, value)));
  const pairs = SHARDS.map((shard, at) => ({ ...shard, master: nodes[2 * at], replica: nodes[2 * at + 1] }));

  async function describe(): Promise<string> {
    const stopped = nodes.filter((node) => !running.has(node)).map(({ address }) => address);
    const agreed = await untilCluster(async () => {
      const views = await askAll('NODES');
      const tables = views.map((view) =>
        view
          .trim()
          .split('\n')
          .map((line) => line.replace('myself,', '').split(' ')),
      );
      const settled = tables[0].every(([, address, flags, , , , , , slots]) =>
        stopped.includes(address.split('@')[0]) ? flags.endsWith(',fail') && !slots : /^(master|slave)$/.test(flags),
      );
      const roles = tables.map((rows) =>
        rows
          .map((row) => [...row.slice(0, 4), ...row.slice(7)].join(' '))
          .sort()
          .join('\n'),
      );
      return settled && tables[0].length === nodes.length && new Set(roles).size === 1 && views[0];
    });
    // Otherwise a node that a busy machine holds up could lose its role while we ask about it.
    await configure('cluster-node-timeout', 60_000);
    return agreed;
  }

  async function serves(): Promise<boolean> {
    const healthy = (info: string): boolean => /cluster_state:ok/.test(info) && /cluster_slots_ok:16384/.test(info);
    if (!(await askAll('INFO')).every(healthy)) return false;
    for (const { key } of SHARDS) {
      // Only the slot's master takes the write, and it answers with what was there before.
      const replies = await Promise.allSettled([...running].map(({ client }) => client.getset(key, key)));
      if (!replies.some((reply) => reply.status === 'fulfilled' && reply.value === key)) return false;
    }
    return true;
  }

  for (const [at, node] of nodes.entries()) await ask(node, 'SET-CONFIG-EPOCH', at + 1);
  for (const { master, first, last } of pairs) await ask(master, 'ADDSLOTSRANGE', first, last);
  // Introducing every pair is quicker than gossip, and a busy machine may let a handshake lapse.
  await untilCluster(async () => {
    const views = await askAll('NODES');
    let met = true;
    for (const [at, node] of nodes.entries()) {
      for (const { address, port, bus } of nodes) {
        if (!views[at].includes(`${address}@`)) await ask(node, 'MEET', '127.0.0.1', port, bus);
        met &&= views[at].includes(`${address}@`) && !views[at].includes('handshake');
      }
    }
    return met;
  });
  for (const { master, replica } of pairs) await ask(replica, 'REPLICATE', await ask(master, 'MYID'));
  for (const { master, replica, key } of pairs) {
    await untilCluster(async () => /master_link_status:up/.test(await replica.client.info('replication')));
    await untilCluster(() => master.client.set(key, key).catch(() => false as const));
    await untilCluster(async () => (await replica.client.dbsize()) === 1);
  }
  await untilCluster(serves);
  await configure('cluster-replica-no-failover', 'no');

  return {
    shards: pairs.map(({ master, replica }) => ({ master: master.address, replica: replica.address })),
    describe,
    serves,
    async stop(addresses) {
      const stopping = nodes.filter(({ address }) => addresses.includes(address));
      for (const node of stopping) {
        running.delete(node);
        node.client.disconnect();
      }
      await Promise.all(stopping.map(({ server }) => server.kill()));
      await configure('cluster-node-timeout', NODE_TIMEOUT_MS);
    },
  };
}
