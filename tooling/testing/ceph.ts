import { execFile } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import type { TestContext } from 'vitest';
import { freePort } from './ports.js';
import { type Started, start } from './processes.js';
import { requireProgram } from './programs.js';
import { scratchFolder } from './scratch.js';

export interface CephHost {
  readonly name: string;
  readonly rack: string;
  readonly osds: readonly number[];
}

export interface CephPool {
  readonly name: string;
  readonly groups: number;
  /** A number of replicas, or the shards of an erasure code. Each goes to another host. */
  readonly copies: number | { readonly k: number; readonly m: number };
  readonly minSize: number;
}

export interface PlacementGroup {
  readonly pgid: string;
  readonly state: string;
  readonly up: readonly number[];
  readonly acting: readonly number[];
  readonly avail_no_missing: readonly string[];
  readonly last_change: string;
}

export type Verdict = 'safe' | 'unsafe' | 'cannot tell';

export interface CephCluster {
  /** Runs a monitor's command, such as `run('osd set', { key: 'norecover' })`, and returns what it prints. */
  run(prefix: string, args?: object): Promise<string>;
  /** Writes so many objects to each pool, over any that an earlier call wrote. */
  write(count: number): Promise<void>;
  /** Ends the daemon and waits until it is marked down. It keeps its data, and is never marked out. */
  stopOsd(osd: number): Promise<void>;
  startOsd(osd: number): Promise<void>;
  okToStop(osds: readonly number[]): Promise<Verdict>;
  safeToDestroy(osds: readonly number[]): Promise<Verdict>;
  /** Saves every export, and returns its path by name. */
  saveExports(): Promise<Record<CephExport, string>>;
  /** Waits for a state and calls `ask` in it, again if need be, until the cluster has not changed during the call. */
  whenSteady<Result>(reached: (groups: PlacementGroup[]) => boolean, ask: () => Promise<Result>): Promise<Result>;
}

export const CEPH_HOSTS: readonly CephHost[] = [
  { name: 'store-1', rack: 'rack-1', osds: [0, 1] },
  { name: 'store-2', rack: 'rack-1', osds: [2] },
  { name: 'store-3', rack: 'rack-2', osds: [3, 4] },
  { name: 'store-4', rack: 'rack-3', osds: [5] },
  { name: 'store-5', rack: 'rack-4', osds: [6] },
];

/** Few groups, since with many nearly every pair of hosts shares one, and all answers are alike. */
export const CEPH_POOLS: readonly CephPool[] = [
  { name: 'rbd', groups: 2, copies: 3, minSize: 2 },
  { name: 'logs', groups: 4, copies: 3, minSize: 1 },
  { name: 'scratch', groups: 2, copies: 2, minSize: 1 },
  { name: 'archive', groups: 1, copies: { k: 2, m: 2 }, minSize: 3 },
];

type Target = 'mon' | 'mgr';

const EXPORTS = {
  'pg-dump': ['mgr', { prefix: 'pg dump' }],
  'pgs-brief': ['mgr', { prefix: 'pg dump', dumpcontents: ['pgs_brief'] }],
  'pg-ls': ['mgr', { prefix: 'pg ls' }],
  'osd-dump': ['mon', { prefix: 'osd dump' }],
  'pool-ls-detail': ['mon', { prefix: 'osd pool ls', detail: 'detail' }],
  'osd-tree': ['mon', { prefix: 'osd tree' }],
  'osd-df-tree': ['mgr', { prefix: 'osd df', output_method: 'tree' }],
} as const;

export type CephExport = `${keyof typeof EXPORTS}.${'json' | 'txt'}` | 'report.json';

export function hasState(group: PlacementGroup, state: string): boolean {
  return group.state.split('+').includes(state);
}

export function allClean(groups: readonly PlacementGroup[]): boolean {
  return groups.every(({ state }) => state === 'active+clean');
}

const EAGAIN = -11;
const EBUSY = -16;
/** Only a hang takes this long. */
const PATIENCE_MS = 90_000;

/** The `ceph` command takes 0.3 s to start. This makes the same library calls over one connection, a line each. */
const CLIENT = `
import json, sys, rados
with rados.Rados(conffile=sys.argv[1]) as cluster:
    for line in sys.stdin:
        target, request = json.loads(line)
        if target == "write":
            with cluster.open_ioctx(request["pool"]) as pool:
                for n in range(request["count"]):
                    pool.write_full("object-%d" % n, b"x" * 1000)
            status, output, message = 0, b"", ""
        else:
            send = cluster.mgr_command if target == "mgr" else cluster.mon_command
            status, output, message = send(json.dumps(request), b"")
        print(json.dumps({"status": status, "output": output.decode(), "message": message}), flush=True)
`;

interface Reply {
  readonly status: number;
  readonly output: string;
  readonly message: string;
}

type Send = (target: Target | 'write', request: object, refusals?: readonly number[]) => Promise<Reply>;

function connect(ceph: string, config: string): Send {
  // The first Python on the path need not be the one that has Ceph's library.
  const [python, ...flags] = readFileSync(ceph, 'utf8').split('\n', 1)[0].slice(2).trim().split(/\s+/);
  const client = start(python, [...flags, '-c', CLIENT, config]);
  const lines = createInterface(client.child.stdout as Readable)[Symbol.asyncIterator]();
  // A client that has died is reported below, with its last words.
  client.child.stdin?.on('error', () => {});
  return async (target, request, refusals = []) => {
    client.child.stdin?.write(`${JSON.stringify([target, request])}\n`);
    const line = await lines.next();
    if (line.done) throw new Error(`the Ceph client ended:\n${client.output().slice(-2000)}`);
    const reply: Reply = JSON.parse(line.value);
    if (reply.status === 0 || refusals.includes(reply.status)) return reply;
    throw new Error(`${JSON.stringify(request)} failed with ${reply.status}: ${reply.message}`);
  };
}

function configuration(folder: string, fsid: string, monitor: string): string {
  return `[global]
fsid = ${fsid}
mon host = ${monitor}
public addr = 127.0.0.1
cluster addr = 127.0.0.1
ms bind msgr1 = false
auth cluster required = none
auth service required = none
auth client required = none

run dir = ${folder}
crash dir = ${folder}
mon data = ${folder}/$name
mgr data = ${folder}/$name
osd data = ${folder}/$name
keyring = ${folder}/keyring
admin socket =
log file =
mon cluster log to file = false
mon data avail crit = 0
osd objectstore = memstore
osd op num shards = 1
osd op num threads per shard = 1
ms async op threads = 1

# Nothing moves unless a test moves it. With no modules there is no balancer, and no pool of the manager's own.
mgr module path = ${folder}/mgr.x
mgr initial modules =
osd crush update on start = false
osd class update on start = false
osd pool default pg autoscale mode = off

# News travels fast. The grace periods stay long, so that a busy machine does not pass for a failure.
paxos propose interval = 0.05
paxos min wait = 0.01
mgr tick period = 1
mgr stats period = 1
osd heartbeat interval = 1
osd mon report interval = 1
osd recovery sleep hdd = 0
mon mgr beacon grace = 600
osd heartbeat grace = 60
`;
}

/** A real Ceph cluster on loopback, for the length of the test. It is clean, and has objects in every pool. */
export async function startCeph(
  context: TestContext,
  hosts: readonly CephHost[] = CEPH_HOSTS,
  pools: readonly CephPool[] = CEPH_POOLS,
): Promise<CephCluster> {
  const [mon, mgr, osd, monmaptool, ceph] = ['ceph-mon', 'ceph-mgr', 'ceph-osd', 'monmaptool', 'ceph'].map((name) =>
    requireProgram(context, name),
  );
  const folder = scratchFolder();
  const [config, monmap] = [join(folder, 'ceph.conf'), join(folder, 'monmap')];
  const fsid = randomUUID();
  const address = `v2:127.0.0.1:${await freePort()}`;
  const osds = hosts.flatMap((host) => host.osds);
  writeFileSync(config, configuration(folder, fsid, address));
  for (const name of ['mon.a', 'mgr.x', ...osds.map((id) => `osd.${id}`)]) mkdirSync(join(folder, name));

  const execute = promisify(execFile);
  const daemons = new Map<string, Started>();
  const launch = (program: string, id: string | number, ...args: string[]): void =>
    void daemons.set(String(id), start(program, ['-f', '-c', config, '-i', id, ...args]));

  await execute(monmaptool, ['-c', config, '--create', '--addv', 'a', `[${address}]`, '--fsid', fsid, monmap]);
  await execute(mon, ['-c', config, '--mkfs', '-i', 'a', '--monmap', monmap]);
  launch(mon, 'a', '--public-addr', address);
  launch(mgr, 'x');

  const send = connect(ceph, config);
  const run = async (prefix: string, args: object = {}): Promise<string> =>
    (await send('mon', { prefix, ...args })).output;
  const osdMap = async (): Promise<{ epoch: number; osds: { osd: number; up: number }[] }> =>
    JSON.parse(await run('osd dump', { format: 'json' }));

  async function until(what: () => string, condition: () => Promise<boolean>): Promise<void> {
    const deadline = Date.now() + PATIENCE_MS;
    while (!(await condition())) {
      for (const [id, { child, output }] of daemons) {
        if ((child.exitCode ?? child.signalCode) !== null) throw new Error(`Ceph daemon ${id} ended:\n${output()}`);
      }
      if (Date.now() > deadline) throw new Error(`gave up waiting for ${what()}`);
      await sleep(100);
    }
  }

  const untilOsd = (id: number, state: 'up' | 'down'): Promise<void> =>
    until(
      () => `osd.${id} to be ${state}`,
      async () => (await osdMap()).osds.some((entry) => entry.osd === id && entry.up === Number(state === 'up')),
    );

  /** All that Ceph's answers rest on. A group that changes and changes back has a new `last_change`. */
  async function observe(): Promise<{ groups: PlacementGroup[]; fingerprint: string }> {
    const map = JSON.parse((await send('mgr', { prefix: 'pg dump', format: 'json' })).output).pg_map;
    const groups: PlacementGroup[] = map.pg_stats ?? [];
    const facts = [
      `epoch ${(await osdMap()).epoch}`,
      ...groups.map((pg) => JSON.stringify([pg.pgid, pg.state, pg.up, pg.acting, pg.avail_no_missing, pg.last_change])),
      ...(map.osd_stats ?? []).map((stat: { osd: number; num_pgs: number }) => `osd.${stat.osd} has ${stat.num_pgs}`),
    ];
    return { groups, fingerprint: facts.sort().join('\n') };
  }

  async function verdict(prefix: string, ids: readonly number[]): Promise<Verdict> {
    const { status } = await send('mgr', { prefix, ids: ids.map(String) }, [EBUSY, EAGAIN]);
    if (status === EAGAIN) return 'cannot tell';
    return status === 0 ? 'safe' : 'unsafe';
  }

  const cluster: CephCluster = {
    run,
    async write(count) {
      for (const { name } of pools) await send('write', { pool: name, count });
    },
    async stopOsd(id) {
      const daemon = daemons.get(String(id));
      daemons.delete(String(id));
      // The store is in memory, and only an orderly end saves it.
      await daemon?.kill('SIGTERM');
      await untilOsd(id, 'down');
    },
    async startOsd(id) {
      launch(osd, id, '--osd-fast-shutdown=false');
      await untilOsd(id, 'up');
    },
    okToStop: (ids) => verdict('osd ok-to-stop', ids),
    safeToDestroy: (ids) => verdict('osd safe-to-destroy', ids),
    async saveExports() {
      const into = scratchFolder();
      const paths: Record<string, string> = {};
      const save = (name: string, text: string): void => {
        paths[name] = join(into, name);
        writeFileSync(paths[name], text);
      };
      for (const [name, [target, request]] of Object.entries(EXPORTS)) {
        save(`${name}.json`, (await send(target, { ...request, format: 'json' })).output);
        save(`${name}.txt`, (await send(target, request)).output);
      }
      save('report.json', await run('report'));
      return paths;
    },
    async whenSteady<Result>(reached: (groups: PlacementGroup[]) => boolean, ask: () => Promise<Result>) {
      const total = pools.reduce((sum, pool) => sum + pool.groups, 0);
      let last = '';
      let result: Result | undefined;
      await until(
        () => `a steady state; the last was:\n${last}`,
        async () => {
          const { groups, fingerprint } = await observe();
          last = fingerprint;
          if (groups.length !== total || !reached(groups)) return false;
          result = await ask();
          return (await observe()).fingerprint === fingerprint;
        },
      );
      return result as Result;
    },
  };

  for (const key of ['noout', 'noscrub', 'nodeep-scrub']) await run('osd set', { key });
  const uuids = new Map(osds.map((id) => [id, randomUUID()]));
  // Buckets are numbered as they are made, and placement hashes those numbers: in order, it is the same on every run.
  for (const host of hosts) {
    for (const id of host.osds) {
      await run('osd new', { uuid: uuids.get(id), id });
      // The monitor refuses a weight that is written without a decimal point.
      await run('osd crush add', { id, weight: 0.5, args: [`host=${host.name}`, `rack=${host.rack}`, 'root=default'] });
    }
  }
  await Promise.all(
    [...uuids].map(async ([id, uuid]) => {
      await execute(osd, ['-c', config, '-i', String(id), '--mkfs', '--osd-uuid', uuid]);
      await cluster.startOsd(id);
    }),
  );
  for (const { name: pool, groups, copies, minSize } of pools) {
    const common = { pool, pg_num: groups, pgp_num: groups };
    if (typeof copies === 'number') {
      await run('osd pool create', { ...common, pool_type: 'replicated', size: copies });
    } else {
      await run('osd erasure-code-profile set', { name: pool, profile: [`k=${copies.k}`, `m=${copies.m}`] });
      await run('osd pool create', { ...common, pool_type: 'erasure', erasure_code_profile: pool });
    }
    await run('osd pool set', { pool, var: 'min_size', val: String(minSize) });
  }
  await until(
    () => 'the manager',
    async () => JSON.parse(await run('mgr stat', { format: 'json' })).available,
  );
  await cluster.write(32);
  await cluster.whenSteady(allClean, async () => {});
  return cluster;
}
