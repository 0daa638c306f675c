import { idAt, isObject, type JsonObject, listAt, objectsAt, refuse, type Warn } from '@servicecut/documents';
import { quote } from '@servicecut/errors';
import type { LocationEntry } from '@servicecut/network';
import type { ReplicaMap } from './replica-map.js';

/** CRUSH_ITEM_NONE: an erasure-coded shard that has no OSD. */
const MISSING_SHARD = '2147483647';

export function withoutMissingShards(map: ReplicaMap, warn: Warn): ReplicaMap {
  const degraded = map.items.filter(({ copies }) => copies.includes(MISSING_SHARD));
  if (degraded.length > 0)
    warn(`${degraded.length} groups, such as ${quote(degraded[0].id)}, have a missing shard, which is not counted`);
  return {
    ...map,
    items: map.items.map((item) => ({ ...item, copies: item.copies.filter((id) => id !== MISSING_SHARD) })),
  };
}

export function groupsOf(json: unknown): unknown {
  const map = isObject(json) && isObject(json.pg_map) ? json.pg_map : json;
  return isObject(map) ? map.pg_stats : map;
}

const osdName = (id: string): string => (/^\d+$/.test(id) ? `osd.${id}` : id);

export function withOsdNames(map: ReplicaMap): ReplicaMap {
  const needIs = "the pool's min_size to keep it active, or its k to keep its data";
  return { needIs, items: map.items.map((item) => ({ ...item, copies: item.copies.map(osdName) })) };
}

/** Reads `ceph pg dump` JSON. The acting set is what serves a group now; the up set is only where it is going. */
export function readPgDump(json: unknown, warn: Warn): ReplicaMap {
  const groups = objectsAt(groupsOf(json), 'pg_stats');
  const inState = (name: string, holds: boolean): unknown[] =>
    groups.filter(([{ state }]) => typeof state === 'string' && state.split('+').includes(name) === holds);
  const [unclean, stale] = [inState('clean', false), inState('stale', true)];
  if (stale.length > 0) warn(`${stale.length} groups are stale; their last known OSDs are counted, but may be down`);
  if (unclean.length > 0)
    warn(`${unclean.length} groups are not clean; their acting OSDs are counted, but may lack some objects`);
  const items = groups.map(([{ pgid, acting, stat_sum: sums }, place]) => ({
    id: idAt(pgid, place),
    copies: listAt(acting, `${place}.acting`).map((osd) => idAt(osd, `${place}.acting`)),
    measures: isObject(sums) ? { bytes: sums.num_bytes, objects: sums.num_objects } : {},
  }));
  // An undersized group has fewer copies than its pool's size.
  const pools = new Map<string, number>();
  for (const { id, copies } of items) {
    const [pool] = id.split('.');
    pools.set(pool, Math.max(pools.get(pool) ?? 0, copies.length));
  }
  if (new Set(pools.values()).size > 1)
    warn('the pools differ in size, and one --need applies to all; --demands can set it by group');
  return { items };
}

/** The OSDs of `ceph osd tree` JSON, each in the block of its ancestor of this type. One that is down holds nothing. */
export function readOsdTree(json: unknown, blockBy: string, warn: Warn): LocationEntry[] {
  const { nodes, stray = [] } = isObject(json) ? json : ({} as JsonObject);
  const buckets = [...objectsAt(nodes, 'nodes'), ...objectsAt(stray, 'stray')];
  const types = [...new Set(buckets.map(([{ type }]) => type))];
  if (!types.includes(blockBy))
    refuse(undefined, `the tree has no ${quote(blockBy)}`, `Use --block-by with one of ${types.join(', ')}`);
  const byId = new Map(buckets.map((entry) => [entry[0].id, entry]));
  const blockOf = new Map<unknown, string>();
  for (const [bucket, place] of buckets.filter(([{ type }]) => type === blockBy)) {
    const block = idAt(bucket.name, place);
    for (const below = [bucket.id]; below.length > 0; ) {
      const id = below.pop();
      const earlier = blockOf.get(id);
      if (earlier === block) continue;
      if (earlier)
        refuse(
          place,
          `${quote(byId.get(id)?.[0].name)} is under both ${quote(earlier)} and ${quote(block)}`,
          'Keep one root',
        );
      blockOf.set(id, block);
      for (const child of listAt(byId.get(id)?.[0].children ?? [], place)) below.push(child);
    }
  }
  const osds = [...byId.values()].filter(([{ type }]) => type === 'osd');
  const locations = osds.map(([{ id, status }, place]) => ({
    id: osdName(idAt(id, place)),
    block: blockOf.get(id),
    resident: status === undefined || status === 'up',
  }));
  const [homeless, down] = [locations.filter(({ block }) => !block), locations.filter(({ resident }) => !resident)];
  if (homeless.length > 0)
    warn(`${homeless.length} OSDs, such as ${homeless[0].id}, are under no ${blockBy}; each is its own block`);
  if (down.length > 0) warn(`${down.length} OSDs, such as ${down[0].id}, are not up, so their copies are not counted`);
  return locations;
}
