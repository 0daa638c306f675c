// A partition takes writes with acks=all while min.insync.replicas of its replicas are in sync.
import { refuse } from '@servicecut/documents';
import { quote } from '@servicecut/errors';
import { counted, someOf } from '@servicecut/errors/internal';
import type { Place } from '../cluster.js';
import { refuseIncomplete, refuseMismatch } from '../exports.js';
import { addQuorum, assumeNoQuorum } from '../quorum.js';
import { COUNTED, type Group, RESERVE, ReplicaMap } from '../replica-map.js';
import type { Choices, Named, System } from '../system.js';
import type { KafkaExport, Topic } from './export.js';
import { kafkaFromJson } from './json.js';
import { HEAD, LEADERLESS, NO_ISR, type Partition, Partitions } from './partitions.js';
import { scanKafka } from './scan.js';
import { kafkaFromText } from './text.js';

type Part = Named<KafkaExport>;

const DESCRIBE = 'kafka-topics.sh --describe';

function topicGroup({ name, minInSync }: Topic): Group {
  return {
    kind: 'topic',
    name,
    need: minInSync,
    setting: minInSync === undefined ? undefined : 'min.insync.replicas',
    describe({ reason, count, rule }) {
      const what = {
        below: `would fall below ${rule}, and refuse writes with acks=all`,
        last: 'would go offline',
        short: `would lose a replica while below ${rule} already`,
        frozen: 'would lose a replica while without a leader',
        held: 'would lose a replica for good',
      }[reason];
      return `${counted(count, 'partition')} of topic ${name} ${what}`;
    },
  };
}

const sameSet = (a: readonly number[], b: readonly number[]): boolean =>
  a.length === b.length && a.every((id) => b.includes(id));

/** One entry a partition. Where two exports list one they must agree, and the one that knows the ISR stands. */
function joinPartitions(name: string, listings: readonly Partitions[], files: string[]): Partitions {
  if (listings.length === 1 && listings[0].areInOrder) return listings[0];
  const joined = new Map<number, Partition>();
  for (const partition of listings.flatMap((listing) => [...listing])) {
    const { replicas, inSync } = joined.get(partition.number) ?? partition;
    if (!sameSet(replicas, partition.replicas) || (inSync && partition.inSync && !sameSet(inSync, partition.inSync)))
      refuseMismatch(files, `partition ${quote(`${name}-${partition.number}`)} is listed twice, and differently`);
    if (!joined.has(partition.number) || !inSync) joined.set(partition.number, partition);
  }
  const partitions = new Partitions();
  for (const { number, replicas, inSync, leaderless } of joined.values())
    partitions.add(number, replicas, inSync, leaderless);
  return partitions;
}

function joinTopics(parts: readonly Part[]): Topic[] {
  const files = parts.filter(({ topics }) => topics).map(({ file }) => file);
  const listings = new Map<string, Topic[]>();
  for (const topic of parts.flatMap(({ topics = [] }) => topics))
    if (!listings.get(topic.name)?.push(topic)) listings.set(topic.name, [topic]);
  return Array.from(listings, ([name, listed]) => {
    const [ids, minimums] = [listed.flatMap(({ id }) => id ?? []), listed.flatMap(({ minInSync }) => minInSync ?? [])];
    if (new Set(ids).size > 1 || new Set(minimums).size > 1)
      refuseMismatch(files, `they disagree about the id or the min.insync.replicas of topic ${quote(name)}`);
    const partitions = joinPartitions(
      name,
      listed.map((topic) => topic.partitions),
      files,
    );
    return { name, minInSync: minimums[0], partitions, error: listed.find(({ error }) => error)?.error };
  });
}

/** Returns whether any partition lacks its ISR. */
function addPartitions(map: ReplicaMap, topic: Topic, nodeOf: Map<number, number>): boolean {
  const [group, prefix, { packed }] = [topicGroup(topic), `${topic.name}-`, topic.partitions];
  let allFlags = 0;
  for (let at = 0; at < packed.length; at += HEAD + packed[at + 2]) {
    const flags = packed[at + 1];
    const item = map.item(prefix + packed[at], group, packed[at + 2]);
    for (let replica = 0; replica < packed[at + 2]; replica++) {
      const entry = packed[at + HEAD + replica];
      let node = nodeOf.get(entry);
      if (node === undefined) {
        node = map.node(String(Math.floor(entry / 2)));
        nodeOf.set(entry, node);
      }
      // While the ISR is short, any replica may be the first to catch up.
      map.hold(node, entry & 1 && !(flags & LEADERLESS) ? COUNTED : RESERVE);
    }
    if (flags & LEADERLESS) map.frozen.add(item);
    allFlags |= flags;
  }
  return (allFlags & NO_ISR) !== 0;
}

function doubtScope(map: ReplicaMap, parts: readonly Part[], topics: readonly Topic[]): void {
  const listings = parts.filter((part) => part.topics);
  const failed = topics.find(({ error }) => error);
  if (failed)
    map.doubts.push({
      problem: `the broker answered ${quote(failed.error)} for topic ${failed.name}`,
      fix: 'Export it again',
    });
  if (listings.every(({ scope }) => scope?.only !== undefined)) {
    const problem = `the export is of ${someOf(topics.map(({ name }) => name))} alone, and other topics may be on any broker`;
    map.doubts.push({ problem, fix: `Export "${DESCRIBE}", or "kcat -L -J" without -t` });
  } else if (!listings.some(({ scope }) => scope && scope.only === undefined)) {
    map.assumptions.push(`The cluster is taken to have no topic beyond the ${counted(topics.length, 'topic')} listed.`);
  }
}

/** kcat lists the live brokers, idle ones too. A replica that is in sync on any other belongs to another cluster or time. */
function addBrokers(map: ReplicaMap, parts: readonly Part[], topics: readonly Topic[]): void {
  for (const { file, brokers } of parts) {
    if (!brokers) continue;
    for (const id of brokers) map.node(String(id));
    if (map.nodes.length === brokers.length || parts.length === 1) continue;
    const live = new Set(brokers);
    const inSync = topics.flatMap(({ partitions }) =>
      [...partitions].flatMap((each) => (each.leaderless ? [] : (each.inSync ?? []))),
    );
    const stranger = inSync.find((id) => !live.has(id));
    if (stranger !== undefined)
      refuseMismatch(
        [file, ...parts.map((part) => part.file)],
        `broker ${stranger} is in sync, but is not among the brokers`,
      );
  }
}

/** The exports give no racks, and do not say that a broker is down: only that none of its replicas is in sync. */
function placeBrokers(map: ReplicaMap): void {
  map.places = (): Place[] => {
    const [lags, counts, votes] = [new Set<number>(), new Set<number>(), new Set<number>()];
    for (let item = 0; item < map.ids.length; item++)
      for (let copy = map.start[item]; copy < map.start[item + 1]; copy++)
        (map.groupOf[item].storesNothing ? votes : map.role[copy] === COUNTED ? counts : lags).add(map.holder[copy]);
    return map.nodes.map((_, node) => ({
      role: votes.has(node) && !lags.has(node) && !counts.has(node) ? 'controller' : 'broker',
      trouble: lags.has(node) && !counts.has(node) ? 'out of sync' : undefined,
    }));
  };
}

function combine(parts: Part[], { need, blockBy, weightBy }: Choices): ReplicaMap {
  if (blockBy !== undefined)
    refuse(
      undefined,
      `Kafka's exports do not give a broker's ${blockBy}`,
      'Give a table with that column as --locations',
    );
  const topics = joinTopics(parts);
  if (topics.length === 0) refuseIncomplete('no export lists a partition', `Add "${DESCRIBE}"`);
  const map = new ReplicaMap(weightBy);
  const nodeOf = new Map<number, number>();
  const noIsr = topics.filter((topic) => addPartitions(map, topic, nodeOf)).length > 0;
  const noMinimum = map.holdersOf(
    need === undefined ? [...map.ids.keys()].filter((item) => map.groupOf[item].need === undefined) : [],
  );
  addBrokers(map, parts, topics);
  placeBrokers(map);
  doubtScope(map, parts, topics);
  if (noIsr) map.assumptions.push('The assignment has no ISR, so every replica is taken to be in sync.');
  const defaulted = parts
    .flatMap((part) => part.topics ?? [])
    .filter((topic) => topic.minInSync === 1 && !topic.showsMinimum);
  if (need === undefined && defaulted.length > 0) {
    const names = someOf(
      defaulted.map(({ name }) => name),
      3,
    );
    map.assumptions.push(`No min.insync.replicas is shown for ${names}, so it is Kafka's default of 1.`);
  }
  if (noMinimum.size > 0) {
    const names = someOf(
      topics.filter(({ minInSync }) => minInSync === undefined).map(({ name }) => name),
      3,
    );
    const fix = `Add "${DESCRIBE}" from Kafka 2.4 or later, or state the minimum with --need`;
    map.doubts.push({ problem: `no export gives min.insync.replicas for ${names}`, fix, nodes: noMinimum });
    map.assumptions.push('Where no export gives min.insync.replicas, a need of 1 is assumed.');
  }
  const [controllers, ...others] = parts.filter((part) => part.controllers);
  if (others.length > 0) refuseMismatch([controllers.file, others[0].file], 'each has a quorum of controllers');
  if (!controllers?.controllers) {
    assumeNoQuorum(map, 'controllers', 'kafka-metadata-quorum.sh describe --replication');
    return map;
  }
  const voters = controllers.controllers.map(({ id, caughtUp }) => ({ node: map.node(String(id)), caughtUp }));
  addQuorum(
    map,
    'controllers',
    voters.length,
    voters.filter(({ caughtUp }) => caughtUp).map(({ node }) => node),
  );
  return map;
}

export const kafka: System<KafkaExport> = {
  name: 'kafka',
  title: 'Kafka',
  item: 'partition',
  scan: scanKafka,
  fromJson: kafkaFromJson,
  fromText: kafkaFromText,
  combine,
};
