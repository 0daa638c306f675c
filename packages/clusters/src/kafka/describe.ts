// "kafka-topics --describe". Its fields are split by tabs, which pasting turns into spaces.
import { refuse } from '@servicecut/documents';
import { quote } from '@servicecut/errors';
import { EXPORT_AGAIN, forEachLine } from '../exports.js';
import type { KafkaExport, Topic } from './export.js';

export const DESCRIBE_LINE = /^\s*Topic: ?\S+\s+(TopicId|PartitionCount|Partition):/m;
const TOPIC = /^\s*Topic:( ?)(\S+)\s+(?:TopicId: ?(\S+)\s+)?PartitionCount: ?(\d+)\s+ReplicationFactor: ?\d+(.*)$/;
const PARTITION =
  /^\s*Topic: ?(\S+)\s+(?:TopicId: ?\S+\s+)?Partition: ?(\d+)\s+Leader: ?(none|-?\d+)\s+Replicas: ?([\d,]*)\s+Isr: *([\d,]*)(?:\s+[A-Z][\w ]*:.*|\s*)$/;
const UNFILTERED = 'Export "kafka-topics.sh --describe" again, with no filter';

export function brokerList(text: string, line: number): number[] {
  if (text === '') return [];
  return text
    .split(',')
    .map((id) => (id === '' ? refuse(`line ${line}`, 'a list of brokers is cut off', EXPORT_AGAIN) : Number(id)));
}

/** Configs lists whatever is not Kafka's default. The old layout may leave out what the broker sets, so it proves no default. */
function minInSyncOf(configs: string, isOldLayout: boolean): number | undefined {
  const found = /[:,\s]min\.insync\.replicas=(\d+)/.exec(configs);
  if (found) return Math.max(1, Number(found[1]));
  return isOldLayout || !configs.includes('Configs:') ? undefined : 1;
}

export function readDescribe(text: string): KafkaExport {
  const topics = new Map<string, { topic: Topic; count: number; line: number }>();
  const all: Topic[] = [];
  const checkCount = ({ topic, count, line }: { topic: Topic; count: number; line: number }): void => {
    const listed = new Set(topic.partitions.map(({ number }) => number)).size;
    if (listed < count)
      refuse(
        `line ${line}`,
        `topic ${quote(topic.name)} has ${count} partitions, and only ${listed} are listed`,
        UNFILTERED,
      );
  };
  forEachLine(text, (line, number) => {
    const row = PARTITION.exec(line);
    if (row) {
      const topic = topics.get(row[1])?.topic;
      if (!topic)
        refuse(`line ${number}`, `no line describes topic ${quote(row[1])}, so the listing is filtered`, UNFILTERED);
      const [replicas, inSync] = [brokerList(row[4], number), brokerList(row[5], number)];
      topic.partitions.push({
        number: Number(row[2]),
        replicas,
        inSync,
        leaderless: row[3] === 'none' || row[3] === '-1',
      });
      return;
    }
    const [, space, name, id, count, configs] = TOPIC.exec(line) ?? [];
    if (name !== undefined) {
      const earlier = topics.get(name);
      if (earlier) checkCount(earlier);
      const topic = { name, id, minInSync: minInSyncOf(configs, space === ''), partitions: [] };
      topics.set(name, { topic, count: Number(count), line: number });
      all.push(topic);
    } else if (/\b(Topic|Partition|Replicas|Isr):|min\.insync|^\s*[\d,]+\s*$|Exception|\bERROR\b|^Error/.test(line)) {
      // Anything else is a title or a log line, but these are a row that was wrapped or cut, or a failure.
      refuse(`line ${number}`, `expected a topic or a partition, found ${quote(line.trim())}`, EXPORT_AGAIN);
    }
  });
  for (const entry of topics.values()) checkCount(entry);
  return { topics: all };
}
