import { idAt, isObject, listAt, objectsAt, parseJson, type Warn } from '@servicecut/documents';
import type { ReplicaMap } from './replica-map.js';

export const CURRENT_HEADING = 'Current partition replica assignment';
const PROPOSED_HEADING = 'Proposed partition reassignment configuration';

/** The JSON of an assignment; of the two that `kafka-reassign-partitions --generate` prints, the current one. */
export function assignmentIn(text: string, warn: Warn): unknown {
  if (!text.trimStart().startsWith(CURRENT_HEADING)) return parseJson(text);
  if (text.includes(PROPOSED_HEADING)) warn('the current assignment is read, and the proposed one ignored');
  return parseJson(text.replace(CURRENT_HEADING, '').split(PROPOSED_HEADING)[0]);
}

export function readKafka(json: unknown): ReplicaMap {
  const items = objectsAt(isObject(json) ? json.partitions : json, 'partitions').map(
    ([{ topic, partition, replicas }, place]) => ({
      id: `${idAt(topic, `${place}.topic`)}-${idAt(partition, `${place}.partition`)}`,
      copies: listAt(replicas, `${place}.replicas`).map((broker) => idAt(broker, `${place}.replicas`)),
    }),
  );
  return { items, needIs: 'min.insync.replicas to keep accepting writes (every replica is taken to be in sync)' };
}
