// What Ceph's exports say, whichever command and form they came in.

/** CRUSH_ITEM_NONE: a shard that has no OSD. */
export const NO_OSD = 2147483647;

export interface PlacementGroup {
  readonly id: string;
  readonly state: string | undefined;
  readonly up: readonly number[];
  readonly acting: readonly number[];
  /** `avail_no_missing`: "7", or "7(2)" for shard 2. Brief and text listings lack it. */
  readonly complete?: readonly string[];
  readonly bytes?: unknown;
  readonly objects?: unknown;
}

export interface Pool {
  readonly id: number;
  readonly name: string;
  readonly size: number;
  readonly minSize: number;
  readonly groupCount?: number;
  /** A stretch pool's groups are active only while they span this many buckets of the type `barrier`. */
  readonly stretch?: { readonly buckets: number; readonly barrier: number };
}

export interface Osd {
  readonly id: number;
  readonly up: boolean;
  readonly address?: string;
}

/** An entry of the CRUSH tree. An id that is not negative is an OSD. */
export interface TreeEntry {
  readonly id: number;
  readonly name: string;
  readonly type: string;
  readonly typeId?: number;
  readonly children: readonly number[];
  readonly up?: boolean;
}

export interface Monitor {
  readonly name: string;
  readonly address?: string;
  readonly inQuorum: boolean;
}

export interface CephExport {
  fsid?: string;
  groups?: PlacementGroup[];
  /** Whether the command that listed the groups always lists them all. */
  whole?: boolean;
  /** Why the listing is known to be incomplete. */
  flaw?: string;
  /** How many groups each OSD says that it stores, strays included. */
  stored?: Map<number, number>;
  pools?: Pool[];
  osds?: Osd[];
  tree?: TreeEntry[];
  monitors?: Monitor[];
}

/** The IP address in `10.0.0.1:6800/1`, `v2:10.0.0.1:6800/1` or `[::1]:6800/1`. */
export function addressIn(text: unknown): string | undefined {
  return typeof text === 'string' ? /(\d+(?:\.\d+){3}|\[[\da-f:]+\]):\d+/.exec(text)?.[1] : undefined;
}
