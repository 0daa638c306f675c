import type { ServicecutError } from '@servicecut/errors';

/** One addition to the replicated set. `writer` and `version` name it for good. */
export interface Tombstone {
  readonly writer: string;
  readonly version: number;
  /** `null` stands for every key. */
  readonly keys: readonly string[] | null;
}

/** A replica as its transport sees it. No method throws. */
export interface Peer {
  readonly maxStaleMs: number;
  /** Joins a delta, and says whether it was new, which is when an overlay passes it on. */
  receive(tombstone: Tombstone): boolean;
  /** This replica may have missed something. */
  reset(): void;
  /** The other replicas may have missed something from this one. */
  resetOthers(): void;
  report(error: ServicecutError): void;
}

/** One replica's use of a transport. */
export interface Link {
  readonly serving: boolean;
  send(tombstone: Tombstone): void;
  ready(): Promise<void>;
  flush(): Promise<void>;
  close(): Promise<void>;
}

/** What joins replicas. Get one from `inProcessTransport` or `redisTransport`; any number of replicas may share it. */
export interface Transport {
  /** @internal For `createReplica` alone: it may change in any release. */
  connect(peer: Peer): Link;
}
