// What is stored at each slot of the graph, and the rules that tie a slot to its relatives. A slot without a value lives
// on while it has children or a load, and keeps its edges: an ancestor that goes must still reach what lies beyond it.
import type { LoadReport, Policy, PolicyContext, PolicyFactory } from '@servicecut/policies';
import { grown } from '@servicecut/policies/internal';
import { Graph } from './graph.js';
import { Shelf } from './shelf.js';

/** The policy holds it. An entry with a value but not this is parked: new, pinned above, or a parent being spared. */
const RANKED = 1;
const PINNED = 2;
export const LOADING = 4;
/** An operation is using the slot, so it is neither released nor given to the policy. */
export const BUSY = 8;
/** It lost its value to eviction while something still derived from it. */
export const EVICTED = 16;
const ALL_FLAGS = 31;
/** An entry on the shelf lists its ancestors, so one with more than this is not kept past its time. */
const MOST_STALE_SOURCES = 256;

export class Entries<Value> {
  readonly graph: Graph = new Graph((slot) => this.#prepare(slot));
  readonly values: (Value | undefined)[] = [];
  readonly policy: Policy;
  count = 0;
  totalSize = 0;
  /** When each slot, or the first of its ancestors, expires. Undefined until something has a time to live. */
  expires: Float64Array | undefined;
  /** Undefined until something may be served stale. */
  shelf: Shelf<Value> | undefined;
  /** What a slower tier knows of each slot. It goes with the slot's edges to its parents. */
  notes: Map<number, unknown> | undefined;
  /** How long each value may be served past its deadline. */
  #graces: Float64Array | undefined;
  #sizes: Float64Array | undefined;
  /** A slot's own pin, plus its children that have or hide one. Undefined until something is pinned. */
  #guards: Int32Array | undefined;
  #reserved = 0;
  #ranked = 0;
  readonly #sparesParents: boolean;
  /** The range of sizes as the policy hears them. */
  readonly #leastWeight: number;
  readonly #mostWeight: number;
  readonly #toRelease: number[] = [];

  constructor(
    factory: PolicyFactory,
    context: PolicyContext,
    sparesParents: boolean,
    { max = Number.POSITIVE_INFINITY, maxSize }: { max?: number; maxSize?: number },
  ) {
    this.policy = factory({ ...context, forget: this.free });
    this.#sparesParents = sparesParents;
    if (maxSize !== undefined) this.#sizes = new Float64Array(0);
    // A policy bounds its history by weight. So that `max` bounds it too, an entry weighs at least its share of the count.
    this.#leastWeight = context.sized ? Math.floor(context.capacity / max) : 1;
    this.#mostWeight = context.sized ? context.capacity : 1;
  }

  slotFor(key: string): number {
    return this.graph.slotFor(key);
  }

  #prepare(slot: number): void {
    if (slot === this.values.length) this.values.push(undefined);
    if (slot >= this.#reserved) this.#reserve(2 * slot + 16);
    if (this.expires !== undefined) this.expires[slot] = Number.POSITIVE_INFINITY;
  }

  hit(slot: number): void {
    // Usually nothing is parked, and then the slot's flags need not be fetched from memory.
    if (this.#ranked === this.count || this.graph.has(slot, RANKED)) this.policy.hit(slot);
  }

  loaded(slot: number, report: LoadReport): void {
    if (this.graph.has(slot, RANKED)) this.policy.loaded?.(slot, report);
  }

  /** Stores a value, parked. */
  fill(slot: number, value: Value, size: number, grace: number): void {
    if (grace > 0) this.#graces ??= new Float64Array(this.#reserved);
    if (this.#graces !== undefined) this.#graces[slot] = grace;
    if (this.shelf !== undefined) this.shelf.take(this.graph.keys[slot] as string);
    this.values[slot] = value;
    this.graph.lower(slot, EVICTED);
    if (this.#sizes !== undefined) this.#sizes[slot] = size;
    this.count++;
    this.totalSize += size;
  }

  /** Takes the value out, and returns it. Edges stay. */
  empty(slot: number): Value | undefined {
    const value = this.values[slot];
    if (value === undefined) return undefined;
    if (this.graph.has(slot, RANKED)) {
      this.policy.remove(slot);
      this.graph.lower(slot, RANKED);
      this.#ranked--;
    }
    this.values[slot] = undefined;
    this.count--;
    this.totalSize -= this.#sizeOf(slot);
    return value;
  }

  /** `empty` and `release` in one, for a victim that is loose in the graph. */
  dropLoose(slot: number): void {
    this.values[slot] = undefined;
    this.count--;
    this.totalSize -= this.#sizeOf(slot);
    this.unlink(slot);
    if (!this.policy.remembers?.(slot)) this.graph.free(slot);
  }

  /** Copies an expired value to the shelf, if it may still be served. Its edges must be in place. */
  shelve(slot: number, now: number): void {
    const value = this.values[slot];
    if (this.#graces === undefined || value === undefined) return;
    const expired = (this.expires as Float64Array)[slot];
    const keptUntil = expired + this.#graces[slot];
    if (keptUntil <= now) return;
    const above = new Set([slot]);
    for (const each of above) {
      for (const parent of this.graph.parentsOf(each)) above.add(parent);
      if (above.size > MOST_STALE_SOURCES + 1) return;
    }
    const sources = [...above].map((each) => this.graph.keys[each] as string);
    this.shelf ??= new Shelf();
    this.shelf.put(sources[0], { value, size: this.#sizeOf(slot), expired, keptUntil, sources });
  }

  rank(slot: number): void {
    this.graph.raise(slot, RANKED);
    this.#ranked++;
    this.policy.admit(slot, this.#sizes === undefined ? 1 : this.#weightOf(slot));
  }

  /** The next entry that may be evicted, or -1. Those that may not are parked until that changes. */
  takeVictim(incoming: number): number {
    while (this.#ranked > 0) {
      const slot = this.policy.evict(incoming);
      this.graph.lower(slot, RANKED);
      this.#ranked--;
      if (!this.#isHeld(slot)) return slot;
    }
    return -1;
  }

  link(parent: number, child: number): void {
    this.graph.link(parent, child);
    if (this.#guards !== undefined && this.#guards[child] > 0) this.#guard(parent, 1);
    if (this.expires !== undefined) this.expireBy(child, this.expires[parent]);
  }

  /** Links a slot that has no parents to its only one. */
  linkOnly(key: string, child: number): void {
    const parent = this.#guards === undefined ? this.graph.lodge(key, child) : this.slotFor(key);
    if (parent >= 0) this.link(parent, child);
  }

  /** Cuts a slot from its parents, and so from their deadlines. Those left with no use go at the next `release`. */
  unlink(slot: number): void {
    for (let parent = this.graph.unlinkOne(slot); parent >= 0; parent = this.graph.unlinkOne(slot)) {
      if (this.#guards !== undefined && this.#guards[slot] > 0) this.#guard(parent, -1);
      if (this.graph.hasChildren(parent)) continue;
      if (this.values[parent] === undefined) this.#toRelease.push(parent);
      else this.#unpark(parent);
    }
    if (this.expires !== undefined) this.expires[slot] = Number.POSITIVE_INFINITY;
    if (this.notes !== undefined) this.notes.delete(slot);
  }

  /** Lets go of a slot if nothing needs it, and then of any ancestors that only it needed. */
  release(slot: number): void {
    this.prune(slot, this.free);
  }

  /** The part of `release` that readers could notice. It leaves the slots that it finds idle to `onIdle`. */
  prune(first: number, onIdle: (slot: number) => void): void {
    const { graph } = this;
    for (let slot: number | undefined = first; slot !== undefined; slot = this.#toRelease.pop()) {
      if (this.values[slot] !== undefined || graph.hasChildren(slot) || graph.has(slot, LOADING | BUSY)) continue;
      this.unlink(slot);
      graph.lower(slot, ALL_FLAGS);
      onIdle(slot);
    }
  }

  /** Frees a slot if it is still idle. The policy may call this in the middle of its own work. */
  readonly free = (slot: number): void => {
    const { graph } = this;
    if (this.values[slot] !== undefined || graph.has(slot, ALL_FLAGS) || graph.hasChildren(slot)) return;
    if (!graph.hasParents(slot) && graph.keys[slot] !== undefined && !this.policy.remembers?.(slot)) graph.free(slot);
  };

  setPinned(slot: number, pinned: boolean): void {
    if (this.graph.has(slot, PINNED) === pinned) return;
    this.#guards ??= new Int32Array(this.#reserved);
    if (pinned) this.graph.raise(slot, PINNED);
    else this.graph.lower(slot, PINNED);
    this.#guard(slot, pinned ? 1 : -1);
  }

  isPinned(slot: number): boolean {
    return this.graph.has(slot, PINNED);
  }

  /** Brings the deadline of a slot and its descendants forward to this time. */
  expireBy(root: number, time: number): void {
    if (time === Number.POSITIVE_INFINITY) return;
    this.expires ??= new Float64Array(this.#reserved).fill(Number.POSITIVE_INFINITY);
    const pending = [root];
    for (let slot = pending.pop(); slot !== undefined; slot = pending.pop()) {
      if (this.expires[slot] <= time) continue;
      this.expires[slot] = time;
      if (this.graph.hasChildren(slot)) for (const child of this.graph.childrenOf(slot)) pending.push(child);
    }
  }

  /** The furthest ancestor that is due, starting from a slot that is. */
  expiredRoot(from: number, now: number): number {
    let root = from;
    for (let slot: number | undefined = from; slot !== undefined; ) {
      root = slot;
      slot = this.graph.parentsOf(root).find((parent) => (this.expires as Float64Array)[parent] <= now);
    }
    return root;
  }

  #sizeOf(slot: number): number {
    return this.#sizes === undefined ? 1 : this.#sizes[slot];
  }

  #weightOf(slot: number): number {
    return Math.min(Math.max(this.#sizeOf(slot), this.#leastWeight), this.#mostWeight);
  }

  #isHeld(slot: number): boolean {
    return (
      (this.#sparesParents && this.graph.hasChildren(slot)) || (this.#guards !== undefined && this.#guards[slot] > 0)
    );
  }

  #unpark(slot: number): void {
    if (this.values[slot] === undefined || this.graph.has(slot, RANKED | BUSY) || this.#isHeld(slot)) return;
    this.policy.miss?.(slot);
    this.rank(slot);
  }

  #guard(first: number, change: 1 | -1): void {
    const pending = [first];
    for (let slot = pending.pop(); slot !== undefined; slot = pending.pop()) {
      // Looking at parents can add a slot, and so replace the array.
      const guards = this.#guards as Int32Array;
      guards[slot] += change;
      if (guards[slot] !== (change > 0 ? 1 : 0)) continue;
      for (const parent of this.graph.parentsOf(slot)) pending.push(parent);
      this.#unpark(slot);
    }
  }

  #reserve(count: number): void {
    this.#reserved = count;
    this.policy.reserve?.(count);
    this.#sizes &&= grown(this.#sizes, count);
    this.#graces &&= grown(this.#graces, count);
    this.#guards &&= grown(this.#guards, count);
    this.expires &&= grown(this.expires, count);
  }
}
