/** A lineage edge. */
export type Edge = readonly [parent: string, child: string];

/** One removal, or one slice of a large one. Slices share a candidate and a transaction. */
export interface AuditEntry {
  readonly candidate: string;
  readonly reason: string;
  readonly tier: string;
  /** Milliseconds since the epoch. */
  readonly time: number;
  readonly derivatives: readonly string[];
  readonly edges: readonly Edge[];
}

/** An entry with its place in the chain. */
export interface AuditRecord extends AuditEntry {
  /** Counts from 1. In a file, each note of retention takes a number too. */
  readonly sequence: number;
  readonly hash: string;
  readonly previous: string;
  /** How many more records its transaction has. */
  readonly remaining: number;
}

/** The latest removal of a key, as far as the reader may see it. */
export interface Why {
  readonly reason: string;
  readonly tier: string;
  readonly time: number;
  /** Of the record that names the key. */
  readonly sequence: number;
  /** Whether the key went as a derivative of something else. */
  readonly cascade: boolean;
  /** The key whose removal caused it, unless the reader may not see that key. */
  readonly candidate: string | undefined;
  /** A shortest recorded path from the candidate to the key, or its part below the last hidden key. */
  readonly chain: readonly Edge[];
  /** Whether the visibility rule withheld the candidate or part of the chain. */
  readonly redacted: boolean;
}

/** Settings of any log. Retention drops whole transactions, oldest first; `Infinity` lifts a bound. */
export interface AuditLogOptions {
  /** The visibility rule of `why`. Only `true` grants access, and a missing reader has none. */
  readonly canRead?: (reader: unknown, key: string) => boolean;
  /** Records to keep, though never less than the newest transaction. 10,000 in memory, and all in a file. */
  readonly maxRecords?: number;
  /** Likewise for candidates and derivatives, since one record can be huge. 2,000,000 in memory, and all in a file. */
  readonly maxKeys?: number;
  /** How long after its `time` to keep a record. For ever by default. */
  readonly maxAgeMs?: number;
  /** The clock that ages records, in milliseconds since the epoch. */
  readonly now?: () => number;
}

/** A hash-chained record of removals. */
export interface AuditLog {
  /** Records all of the entries or none. Throws `io` if it cannot write, and may be called again. */
  append(transaction: readonly AuditEntry[]): void;
  /** The latest retained removal of `key`. A key the reader may not see looks like one never removed. */
  why(key: string, reader?: unknown): Why | undefined;
  /** A snapshot of the retained records, oldest first. It is for the operator: `canRead` does not filter it. */
  records(): Iterable<AuditRecord>;
  /** The hash that ends the chain. Keep it elsewhere to detect truncation. */
  readonly head: string;
  /** Ends writing. Questions are still answered. */
  close(): void;
}
