import { refuse, type Warn } from '@servicecut/documents';
import { quote } from '@servicecut/errors';
import type { FullNetworkFile, LocationEntry } from '@servicecut/network';
import { warnOfLookalikes } from '../lookalikes.js';

/** Something stored in several places. */
export interface Item {
  readonly id: string;
  /** Where a usable copy is now. */
  readonly copies: string[];
  /** What `--weight-by` may choose from. */
  readonly measures?: Readonly<Record<string, unknown>>;
}

/** Items and their copies: the two-hop case, in which the origin feeds every location. */
export interface ReplicaMap {
  readonly items: Item[];
  /** What the source calls the number of copies needed. */
  readonly needIs?: string;
  /** Known from elsewhere, such as a Ceph tree, and so including any that hold nothing. */
  readonly locations?: LocationEntry[];
}

function weightOf({ id, measures = {} }: Item, measure: string): number {
  const value = measures[measure];
  if (typeof value === 'number') return value;
  const known = Object.keys(measures).filter((name) => typeof measures[name] === 'number');
  return refuse(
    `item ${quote(id)}`,
    `it has no ${quote(measure)} to weigh it by`,
    known.length > 0 ? `Use ${known.join(' or ')}` : 'Give weights with --demands',
  );
}

export function replicasToFile(
  map: ReplicaMap,
  { need, weightBy }: { need?: number; weightBy?: string },
  warn: Warn,
): FullNetworkFile {
  const { items } = map;
  if (items.length === 0) refuse(undefined, 'the file lists no items', 'Check the step that wrote it');
  const locations = map.locations ?? Array.from(new Set(items.flatMap((item) => item.copies)), (id) => ({ id }));
  for (const entries of [items, locations])
    warnOfLookalikes(
      entries.map(({ id }) => id),
      warn,
    );
  let origin = 'origin';
  while (locations.some(({ id }) => id === origin)) origin += '*';
  if (need === undefined) {
    warn(
      `the file does not say how many copies are needed, so 1 is assumed; set --need${map.needIs ? ` to ${map.needIs}` : ''}`,
    );
  }
  const short = items.filter(({ copies }) => new Set(copies).size < (need ?? 1));
  if (short.length > 0) {
    warn(
      `${short.length} items, such as ${quote(short[0].id)}, have fewer than ${need ?? 1} copies already, so no eviction is blamed for them`,
    );
  }
  return {
    version: 1,
    origin,
    locations,
    links: locations.map(({ id }) => [origin, id]),
    demands: items.map((item) => ({
      id: item.id,
      servedBy: item.copies,
      need,
      weight: weightBy === undefined ? 1 : weightOf(item, weightBy),
    })),
  };
}

/** Gathers rows of an item and some of its copies. */
export class ItemGatherer {
  readonly #items = new Map<string, Item>();

  add(id: string, copies: readonly string[], measures?: Item['measures']): void {
    const earlier = this.#items.get(id);
    if (earlier) for (const copy of copies) earlier.copies.push(copy);
    if (!earlier || measures) this.#items.set(id, { id, copies: earlier?.copies ?? [...copies], measures });
  }

  get items(): Item[] {
    return [...this.#items.values()];
  }
}
