/**
 * A replacement policy: it orders the resident entries, and the cache that owns it decides when one must go.
 * Entries are small integers that the cache hands out. A policy must not read meaning into their values.
 */
export interface Policy {
  /** A resident entry was requested. */
  hit(id: number): void;
  /** An entry became resident. Room has been made for it. */
  admit(id: number, size: number): void;
  /** Chooses a resident entry and gives it up, to make room for `incoming` (-1 if for nothing). There is always one. */
  evict(incoming: number): number;
  /** A resident entry was deleted or pinned. The policy keeps no trace of it. */
  remove(id: number): void;
  /** An absent entry was requested. It comes before any `evict` for that entry, and before its `admit`. */
  miss?(id: number): void;
  /** The entry that was just admitted had to be loaded. */
  loaded?(id: number, report: LoadReport): void;
  /** Ids below `count` may be used from now on. It comes before any of them is. */
  reserve?(count: number): void;
  /**
   * Whether it keeps a history of this entry, which is not resident. While it does, the id must go on meaning the
   * same key; {@link PolicyContext.forget} says when that ends.
   */
  remembers?(id: number): boolean;
}

/** How a load went, in the time of {@link PolicyContext.now}. */
export interface LoadReport {
  readonly duration: number;
  /** The waits of all who asked for the entry during the load, added up. */
  readonly delay: number;
  /** The time since the last of them asked. */
  readonly idle: number;
}

/** What a policy is told about its cache. */
export interface PolicyContext {
  /** In entries, or in the unit of their sizes if `sized`. */
  readonly capacity: number;
  /** Whether sizes other than 1 occur. */
  readonly sized?: boolean;
  /** For policies that draw at random. Defaults to 1. */
  readonly seed?: number;
  /** Called when the history of an entry that is not resident is dropped. */
  readonly forget?: (id: number) => void;
  /** The time, for policies that weigh delays. */
  readonly now?: () => number;
  /** For Belady: when the entry now being requested is next requested, or Infinity. */
  readonly nextRequest?: () => number;
}

/** Makes a policy for one cache. */
export type PolicyFactory = (context: PolicyContext) => Policy;
