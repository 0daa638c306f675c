import { refuse } from '@servicecut/documents';
import { quote } from '@servicecut/errors';
import type { Drain, Place, Reason } from './cluster.js';

/** An up-to-date copy. */
export const COUNTED = 0;
/** A copy that does not count, but must stay while its item is short or frozen. */
export const RESERVE = 1;
/** A copy that is stale or on its way. It stands only in the way of removing its node for good. */
export const PRESENT = 2;
export type Role = typeof COUNTED | typeof RESERVE | typeof PRESENT;

export interface MapNode {
  readonly id: string;
  up: boolean;
  block?: string;
  /** It is known to be a block of its own, where other nodes are grouped. */
  standsAlone?: boolean;
  /** It stores something that no item shows. */
  occupied?: boolean;
}

/** The items of one group that object to an eviction for one reason. */
export interface Loss {
  readonly reason: Reason;
  readonly count: number;
  /** The need that was applied, and what to call it. */
  readonly need: number;
  readonly rule: string;
  /** Of the first item: the copies that count now, and those that would be left. */
  readonly had: number;
  readonly left: number;
}

/** Items under one rule: a pool, a topic, an index or a budget. */
export interface Group {
  readonly kind: string;
  readonly name: string;
  /** Undefined if the exports do not say; 1 is then used, unless the user says. */
  readonly need: number | undefined;
  /** The system's name for `need`. */
  readonly setting?: string;
  /** The rule is not about copies of data, so the user's own need does not replace it. */
  readonly fixed?: boolean;
  /** Its items are votes or limits, which are no reason to keep an empty node. */
  readonly storesNothing?: boolean;
  /** Whether it could never lose a copy, where its items' sizes do not show that. */
  readonly noSpare?: boolean;
  /** A clause in the system's own words. */
  describe(loss: Loss): string;
}

/** A missing fact, as `Unknown` has it, but with indices. */
export interface Doubt {
  readonly problem: string;
  readonly fix: string;
  readonly nodes?: Iterable<number>;
  readonly items?: readonly number[];
  readonly onlyRemoval?: boolean;
}

/** What a drain would do, beyond yes or no. */
export interface Outlook {
  readonly drain?: Drain;
  /** Said in place of a group's own clause. */
  readonly clauses?: ReadonlyMap<Group, string>;
  readonly assumptions?: readonly string[];
}

const FIRST_ROOM = 1024;

function doubled<List extends Int32Array | Uint8Array | Float32Array>(list: List): List {
  const larger = new (list.constructor as new (length: number) => List)(2 * list.length);
  larger.set(list);
  return larger;
}

/** Nodes, items and their copies, as a system's reader gathers them. Items lie in flat lists, since there are many. */
export class ReplicaMap {
  readonly nodes: MapNode[] = [];
  /** Whether an export lists every node, even those that hold nothing. */
  listsEveryNode = false;

  readonly ids: string[] = [];
  readonly groupOf: Group[] = [];
  /** How many copies each item has when all is well. Like the other typed arrays, it has room to spare at its end. */
  fullSize = new Float32Array(FIRST_ROOM);
  readonly weights: number[] = [];
  /** The items of which no holder may go. */
  readonly frozen = new Set<number>();
  /** Item `i` has the copies from `start[i]` up to `start[i + 1]`. */
  start = new Int32Array(FIRST_ROOM);
  holder = new Int32Array(FIRST_ROOM);
  role = new Uint8Array(FIRST_ROOM);
  copyCount = 0;
  /** The copies that are things in their own right, as pods are: two on one node count twice. */
  readonly namedCopies = { copies: [] as number[], names: [] as string[] };

  readonly assumptions: string[] = [];
  readonly doubts: Doubt[] = [];
  /** Where each node stands. Only a picture asks. */
  places?: () => Place[];
  outlook?: (going: ReadonlySet<number>, objecting: readonly Group[], down: ReadonlySet<number>) => Outlook;

  readonly #indexOf = new Map<string, number>();
  readonly #weightBy: string | undefined;

  constructor(weightBy?: string) {
    this.#weightBy = weightBy;
  }

  find(id: string): number | undefined {
    return this.#indexOf.get(id);
  }

  /** The index of a node, which is added if it is new. */
  node(id: string): number {
    let index = this.#indexOf.get(id);
    if (index === undefined) {
      index = this.nodes.push({ id, up: true }) - 1;
      this.#indexOf.set(id, index);
    }
    return index;
  }

  /** The index of a node that holds something. If every node has been listed, it must be among them. */
  holderOf(id: string, item: string, listing: string): number {
    if (!this.listsEveryNode) return this.node(id);
    const fix = 'Export both from the same cluster at the same time';
    return this.#indexOf.get(id) ?? refuse(`item ${quote(item)}`, `${quote(id)} is not in ${listing}`, fix);
  }

  /** Starts an item, to which {@link hold} then adds copies. `measures` gives what it may be weighed by. */
  item(id: string, group: Group, fullSize: number, measures?: () => Readonly<Record<string, unknown>>): number {
    this.groupOf.push(group);
    const item = this.ids.length;
    if (item + 1 === this.start.length) [this.start, this.fullSize] = [doubled(this.start), doubled(this.fullSize)];
    this.fullSize[item] = fullSize;
    this.start[item + 1] = this.copyCount;
    if (this.#weightBy !== undefined) this.weights.push(group.fixed ? 0 : weightOf(id, measures?.(), this.#weightBy));
    return this.ids.push(id) - 1;
  }

  /** Adds a copy to the newest item. */
  hold(node: number, role: Role, name?: string): void {
    const copy = this.copyCount++;
    if (copy === this.holder.length) [this.holder, this.role] = [doubled(this.holder), doubled(this.role)];
    this.holder[copy] = node;
    this.role[copy] = role;
    this.start[this.ids.length] = copy + 1;
    if (name === undefined) return;
    this.namedCopies.copies.push(copy);
    this.namedCopies.names.push(name);
  }

  /** The nodes with an item's copies of these roles. */
  holdersAs(item: number, ...roles: Role[]): number[] {
    const first = this.start[item];
    return [...this.holder.subarray(first, this.start[item + 1])].filter((_, at) =>
      roles.includes(this.role[first + at] as Role),
    );
  }

  /** The nodes that hold a copy of any of these items. */
  holdersOf(items: Iterable<number>): Set<number> {
    const found = new Set<number>();
    for (const item of items)
      for (let at = this.start[item]; at < this.start[item + 1]; at++) found.add(this.holder[at]);
    return found;
  }
}

function weightOf(id: string, measures: Readonly<Record<string, unknown>> = {}, measure: string): number {
  const value = measures[measure];
  if (typeof value === 'number' && value >= 0) return value;
  const known = Object.keys(measures).filter((name) => typeof measures[name] === 'number');
  return refuse(
    `item ${quote(id)}`,
    `it has no ${quote(measure)} to weigh it by`,
    known.length > 0 ? `Use ${known.join(' or ')}` : 'Give weights with --demands',
  );
}
