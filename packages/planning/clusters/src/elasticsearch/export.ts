// What the exports of Elasticsearch and OpenSearch say, whichever API gave them.

export const STATES: readonly string[] = ['STARTED', 'RELOCATING', 'INITIALIZING', 'UNASSIGNED'];

export interface ShardCopy {
  readonly index: string;
  readonly shard: string;
  /** p, r, or s for OpenSearch's search replica. */
  readonly role: string | undefined;
  readonly state: string;
  readonly node: string | undefined;
  /** Where it is relocating to. */
  readonly target?: string;
  readonly docs?: unknown;
  readonly store?: unknown;
}

export interface SearchNode {
  readonly name: string;
  /** Undefined if the export does not show roles. */
  readonly masterEligible?: boolean;
  readonly votingOnly?: boolean;
  readonly attributes?: Readonly<Record<string, string>>;
}

export interface SearchExport {
  readonly clusterUuid?: string;
  readonly copies?: ShardCopy[];
  readonly nodes?: SearchNode[];
  /** Whether `nodes` are all the nodes. Those without attributes are missing from _cat/nodeattrs. */
  readonly everyNode?: boolean;
  /** The voting configuration: its size, and the names of those in it that are still in the cluster. */
  readonly voting?: { readonly seats: number; readonly present: string[] };
}
