import { idAt, isObject, type JsonObject, listAt, objectsAt, refuse } from '@servicecut/documents';
import { quote, ServicecutError } from '@servicecut/errors';
import { EXPORT_AGAIN, wholeAt } from '../exports.js';
import type { KafkaExport, Partition, Topic } from './export.js';

/** Brokers as numbers, or as kcat's `{id}`. */
function brokersIn(list: unknown, field: string): number[] {
  return listAt(list, field).map((entry) => {
    const id = typeof entry === 'number' ? entry : ((entry as JsonObject | null)?.id ?? entry);
    return Number.isInteger(id) ? (id as number) : wholeAt(id, field);
  });
}

function partitionOf({ partition, replicas, isr, isrs = isr, leader }: JsonObject): Partition {
  return {
    number: wholeAt(partition, 'partition'),
    replicas: brokersIn(replicas, 'replicas'),
    inSync: isrs === undefined ? undefined : brokersIn(isrs, 'isr'),
    leaderless: leader === -1 || leader === null,
  };
}

/** As `objectsAt`, but it names the place only of an entry that fails, since there are so many. */
function forEachPartition(list: unknown, place: string, visit: (entry: JsonObject) => void): void {
  const entries = listAt(list, place);
  let at = 0;
  try {
    for (; at < entries.length; at++) {
      const entry = entries[at];
      visit(isObject(entry) ? entry : refuse(undefined, `expected an object, found ${quote(entry)}`, EXPORT_AGAIN));
    }
  } catch (error) {
    throw error instanceof ServicecutError ? error.within(`${place}[${at}]`) : error;
  }
}

function kcatMetadata({ topics, brokers, query }: JsonObject): KafkaExport {
  const asked = isObject(query) && typeof query.topic === 'string' ? query.topic : undefined;
  return {
    brokers: brokersIn(brokers, 'brokers'),
    scope: asked === undefined ? undefined : { only: asked === '*' ? undefined : asked },
    topics: objectsAt(topics, 'topics').map(([{ topic, partitions: list = [], error }, place]) => {
      const partitions: Partition[] = [];
      forEachPartition(list, `${place}.partitions`, (entry) => partitions.push(partitionOf(entry)));
      return { name: idAt(topic, `${place}.topic`), partitions, error: error ? String(error) : undefined };
    }),
  };
}

function assignment(list: unknown): KafkaExport {
  const topics = new Map<unknown, Topic>();
  forEachPartition(list, 'partitions', (entry) => {
    let topic = topics.get(entry.topic);
    if (!topic) {
      topic = { name: idAt(entry.topic, 'topic'), partitions: [] };
      topics.set(entry.topic, topic);
    }
    topic.partitions.push(partitionOf(entry));
  });
  return { topics: [...topics.values()] };
}

export function kafkaFromJson(json: unknown): KafkaExport | undefined {
  if (Array.isArray(json))
    return isObject(json[0]) && 'topic' in json[0] && 'replicas' in json[0] ? assignment(json) : undefined;
  if (!isObject(json) || 'origin' in json) return undefined;
  if (Array.isArray(json.topics) && Array.isArray(json.brokers)) return kcatMetadata(json);
  return 'partitions' in json ? assignment(json.partitions) : undefined;
}
