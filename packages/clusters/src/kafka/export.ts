// What Kafka's exports say, whichever tool wrote them.

export interface Partition {
  readonly number: number;
  readonly replicas: readonly number[];
  /** An assignment does not say. */
  readonly inSync?: readonly number[];
  readonly leaderless?: boolean;
}

export interface Topic {
  readonly name: string;
  readonly id?: string;
  readonly minInSync?: number;
  readonly partitions: Partition[];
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
