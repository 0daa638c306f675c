// What Kafka's exports say, whichever tool wrote them.
import type { Partitions } from './partitions.js';

export interface Topic {
  readonly name: string;
  readonly id?: string;
  readonly minInSync?: number;
  /** False where `minInSync` is Kafka's default, since the export shows no other. */
  readonly showsMinimum?: boolean;
  readonly partitions: Partitions;
  /** What the broker said in place of the partitions. */
  readonly error?: string;
}

export interface KafkaExport {
  readonly topics?: Topic[];
  /** Every live broker. */
  readonly brokers?: number[];
  /** Whether the export shows that it has every topic, or that it was asked for just this one. */
  readonly scope?: { readonly only?: string };
  /** The KRaft voters. */
  readonly controllers?: { readonly id: number; readonly caughtUp: boolean }[];
}
