// Large exports of healthy clusters, of which any one host may stop.
import { seededIntegers } from './random.js';

const STAMP = '2026-01-01T10:00:00.123456+0000';
const OSDS_PER_HOST = 12;

const range = (length: number): number[] => Array.from({ length }, (_, at) => at);
const filled = <Value>(keys: readonly string[], value: Value): Record<string, Value> =>
  Object.fromEntries(keys.map((key) => [key, value]));
const words = (text: string): string[] => text.trim().split(/\s+/);

function distinct(count: number, bound: number, below: (bound: number) => number): number[] {
  const drawn = new Set<number>();
  while (drawn.size < count) drawn.add(below(bound));
  return [...drawn];
}

// Most of a real dump is fields that no rule reads, and parsing them is most of the baseline.
const GROUP_FIELDS = {
  ...filled(words('version log_start ondisk_log_start last_scrub last_deep_scrub'), "4107'81234"),
  ...filled(words('reported_seq reported_epoch mapping_epoch created last_epoch_clean log_size ondisk_log_size'), 4107),
  ...filled(
    words(`last_fresh last_change last_active last_peered last_clean last_became_active last_became_peered last_unstale
      last_undegraded last_fullsized last_scrub_stamp last_deep_scrub_stamp last_clean_scrub_stamp`),
    STAMP,
  ),
  ...filled(
    words(`stats_invalid dirty_stats_invalid omap_stats_invalid hitset_stats_invalid hitset_bytes_stats_invalid
      pin_stats_invalid manifest_stats_invalid`),
    false,
  ),
  ...filled(words('avail_no_missing object_location_counts blocked_by purged_snaps'), []),
  parent: '0.0',
  parent_split_bits: 0,
  snaptrimq_len: 0,
};
const COUNTERS = filled(
  words(`object_clones object_copies objects_missing_on_primary objects_missing objects_degraded objects_misplaced
    objects_unfound objects_dirty whiteouts read read_kb write write_kb scrub_errors shallow_scrub_errors
    deep_scrub_errors objects_recovered bytes_recovered keys_recovered objects_omap objects_hit_set_archive
    bytes_hit_set_archive flush flush_kb evict evict_kb promote flush_mode_high flush_mode_low evict_mode_some
    evict_mode_full objects_pinned legacy_snapsets large_omap_objects objects_manifest omap_bytes omap_keys
    objects_repaired`).map((name) => `num_${name}`),
  0,
);

export interface CephExports {
  readonly pgDump: string;
  readonly osdDump: string;
  readonly osdTree: string;
}

/** A replicated pool and a 4+2 one, on hosts named from `store-0`. */
export function cephExports(groups: number): CephExports {
  const below = seededIntegers(1);
  const hosts = range(Math.max(6, Math.round(groups / 256)));
  const osds = range(hosts.length * OSDS_PER_HOST);
  const pools = [
    { pool: 1, pool_name: 'rbd', type: 1, size: 3, min_size: 2, erasure_code_profile: '' },
    { pool: 2, pool_name: 'objects', type: 3, size: 6, min_size: 5, erasure_code_profile: 'four-two' },
  ].map((pool, at) => ({ ...pool, pg_num: (groups + 1 - at) >> 1 }));
  const stats = pools.flatMap(({ pool, size, pg_num }) =>
    range(pg_num).map((seed) => {
      const acting = distinct(size, hosts.length, below).map((host) => host * OSDS_PER_HOST + below(OSDS_PER_HOST));
      const objects = 5000 + below(5000);
      return {
        pgid: `${pool}.${seed.toString(16)}`,
        state: 'active+clean',
        ...GROUP_FIELDS,
        stat_sum: { num_bytes: objects * 2 ** 22, num_objects: objects, ...COUNTERS },
        up: acting,
        acting,
        up_primary: acting[0],
        acting_primary: acting[0],
      };
    }),
  );
  const nodes = [
    { id: -1, name: 'default', type: 'root', type_id: 11, children: hosts.map((host) => -2 - host) },
    ...hosts.map((host) => ({
      id: -2 - host,
      name: `store-${host}`,
      type: 'host',
      type_id: 1,
      children: osds.slice(host * OSDS_PER_HOST, (host + 1) * OSDS_PER_HOST),
    })),
    ...osds.map((id) => ({ id, name: `osd.${id}`, type: 'osd', type_id: 0, exists: 1, status: 'up', reweight: 1 })),
  ];
  return {
    pgDump: JSON.stringify({ pg_ready: true, pg_map: { version: 90_211, stamp: STAMP, pg_stats: stats } }),
    osdDump: JSON.stringify({
      epoch: 4107,
      pools,
      osds: osds.map((osd) => ({ osd, up: 1, in: 1 })),
      erasure_code_profiles: { 'four-two': { k: '4', m: '2', plugin: 'jerasure' } },
    }),
    osdTree: JSON.stringify({ nodes, stray: [] }),
  };
}

export interface KafkaExports {
  readonly kcat: string;
  readonly describe: string;
}

/** One cluster in two layouts: topics of 50 partitions with three replicas, on brokers numbered from 0. */
export function kafkaExports(partitions: number): KafkaExports {
  const below = seededIntegers(2);
  const brokers = range(Math.max(3, Math.round(partitions / 1000)));
  const topics = range(Math.ceil(partitions / 50)).map((at) => ({
    topic: `events.team-${at}`,
    lists: range(Math.min(50, partitions - at * 50)).map(() => distinct(3, brokers.length, below)),
  }));
  const kcat = JSON.stringify({
    originating_broker: { id: 0, name: 'broker-0.example:9092/0' },
    query: { topic: '*' },
    controllerid: 0,
    brokers: brokers.map((id) => ({ id, name: `broker-${id}.example:9092` })),
    topics: topics.map(({ topic, lists }) => ({
      topic,
      partitions: lists.map((list, partition) => {
        const replicas = list.map((id) => ({ id }));
        return { partition, leader: list[0], replicas, isrs: replicas };
      }),
    })),
  });
  const lines = topics.flatMap(({ topic, lists }, at) => [
    `Topic: ${topic}\tTopicId: ${String(at).padStart(22, 'A')}\tPartitionCount: ${lists.length}\t` +
      'ReplicationFactor: 3\tConfigs: min.insync.replicas=2\n',
    ...lists.map(
      (list, partition) =>
        `\tTopic: ${topic}\tPartition: ${partition}\tLeader: ${list[0]}\tReplicas: ${list}\tIsr: ${list}\t` +
        'Elr: \tLastKnownElr: \n',
    ),
  ]);
  return { kcat, describe: lines.join('') };
}

/** Deployments of 10 pods with a budget each, 100 to a namespace, on nodes named from `node-0`. Indented as kubectl does. */
export function kubernetesExport(pods: number): string {
  const below = seededIntegers(3);
  const ready = [{ status: 'True', type: 'Ready' }];
  const nodes = range(Math.max(10, Math.round(pods / 30))).map((at) => ({
    apiVersion: 'v1',
    kind: 'Node',
    metadata: { labels: { 'topology.kubernetes.io/zone': `zone-${at % 3}` }, name: `node-${at}` },
    spec: {},
    status: { conditions: ready },
  }));
  const deployments = range(Math.ceil(pods / 10)).map((at) => ({
    app: `service-${at}`,
    namespace: `team-${Math.floor(at / 100)}`,
    size: Math.min(10, pods - at * 10),
  }));
  const running = deployments.flatMap(({ app, namespace, size }) =>
    distinct(size, nodes.length, below).map((node, at) => ({
      apiVersion: 'v1',
      kind: 'Pod',
      metadata: {
        labels: { app, 'pod-template-hash': '7c9d8f6b54' },
        name: `${app}-7c9d8f6b54-${at}`,
        namespace,
        ownerReferences: [{ apiVersion: 'apps/v1', controller: true, kind: 'ReplicaSet', name: `${app}-7c9d8f6b54` }],
      },
      spec: { containers: [{ image: `registry.example/${app}:1.4.2`, name: 'main' }], nodeName: `node-${node}` },
      status: { conditions: ready, phase: 'Running' },
    })),
  );
  const budgets = deployments.map(({ app, namespace, size }) => ({
    apiVersion: 'policy/v1',
    kind: 'PodDisruptionBudget',
    metadata: { generation: 1, name: app, namespace },
    spec: { maxUnavailable: 1, selector: { matchLabels: { app } } },
    status: {
      currentHealthy: size,
      desiredHealthy: size - 1,
      disruptionsAllowed: 1,
      expectedPods: size,
      observedGeneration: 1,
    },
  }));
  const items = [...nodes, ...running, ...budgets];
  return JSON.stringify({ apiVersion: 'v1', items, kind: 'List', metadata: { resourceVersion: '' } }, null, 4);
}
