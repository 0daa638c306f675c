import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Redis } from 'ioredis';
import { onTestFinished, type TestContext } from 'vitest';
import { freePort } from './ports.js';
import { eventually, type Started, start } from './processes.js';
import { requireProgram } from './programs.js';
import { untilCluster } from './redis-cluster.js';
import { scratchFolder } from './scratch.js';

export interface Member {
  readonly port: number;
  readonly server: Started;
  readonly client: Redis;
}

export interface RedisSentinels {
  /** The options of an ioredis client for it. */
  readonly options: {
    name: string;
    password: string;
    sentinelPassword: string;
    sentinels: { host: string; port: number }[];
  };
  /** The roles at the start. */
  readonly master: Member;
  readonly replica: Member;
  readonly sentinels: readonly Member[];
  /** Waits until every Sentinel names the replica as master. */
  promoted(): Promise<void>;
}

const HOST = '127.0.0.1';
const NAME = 'main';
const PASSWORD = 'data-secret';
const SENTINEL_PASSWORD = 'sentinel-secret';

async function startMember(program: string, password: string, lines: string[], flags: string[] = []): Promise<Member> {
  const port = await freePort();
  const folder = scratchFolder();
  const file = join(folder, 'redis.conf');
  writeFileSync(
    file,
    [`bind ${HOST}`, `port ${port}`, `dir "${folder}"`, `requirepass ${password}`, ...lines].join('\n'),
  );
  const server = start(program, [file, ...flags]);
  await server.until(/Ready to accept|\+monitor/);
  const client = new Redis({ host: HOST, port, password, retryStrategy: () => 20, maxRetriesPerRequest: null });
  client.on('error', () => {});
  onTestFinished(() => client.disconnect());
  return { port, server, client };
}

/**
 * A master, a replica that is in step, and three Sentinels, on loopback for the length of the test. So that a busy
 * machine starts no failover, none happens by itself until the test lowers `down-after-milliseconds`.
 */
export async function startRedisSentinels(context: TestContext): Promise<RedisSentinels> {
  const program = requireProgram(context, 'redis-server');
  const data = ['save ""', 'repl-diskless-sync-delay 0', `masterauth ${PASSWORD}`];
  const master = await startMember(program, PASSWORD, data);
  const replica = await startMember(program, PASSWORD, [...data, `replicaof ${HOST} ${master.port}`]);
  await eventually(async () => /master_link_status:up/.test(await replica.client.info('replication')));

  const watch = [
    `sentinel monitor ${NAME} ${HOST} ${master.port} 2`,
    `sentinel auth-pass ${NAME} ${PASSWORD}`,
    `sentinel down-after-milliseconds ${NAME} 120000`,
    `sentinel failover-timeout ${NAME} 5000`,
  ];
  const sentinels: Member[] = [];
  while (sentinels.length < 3) {
    const sentinel = await startMember(program, SENTINEL_PASSWORD, watch, ['--sentinel']);
    // They then meet sooner, and do not stand down for 30 s when the machine stalls.
    await sentinel.client.call('SENTINEL', 'DEBUG', 'PUBLISH-PERIOD', 200, 'INFO-PERIOD', 200, 'TILT-TRIGGER', 120_000);
    sentinels.push(sentinel);
  }
  const untilAll = async (question: string, isRight: (answer: string[][]) => boolean): Promise<void> => {
    for (const { client } of sentinels) {
      await untilCluster(async () => isRight((await client.call('SENTINEL', question, NAME)) as string[][]));
    }
  };
  await untilAll('SENTINELS', (others) => others.filter((fields) => fields.includes('sentinel')).length === 2);
  await untilAll('REPLICAS', ([fields]) => fields?.includes('ok'));

  return {
    options: {
      name: NAME,
      password: PASSWORD,
      sentinelPassword: SENTINEL_PASSWORD,
      sentinels: sentinels.map(({ port }) => ({ host: HOST, port })),
    },
    master,
    replica,
    sentinels,
    promoted: () => untilAll('GET-MASTER-ADDR-BY-NAME', ([, port]) => Number(port) === replica.port),
  };
}
