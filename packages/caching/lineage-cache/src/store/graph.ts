import { grown } from '@servicecut/policies/internal';
import { KeyIndex } from './key-index.js';

// A node is four words, and so is an edge. Edge 0 is never used, and so means "none".
const FLAGS = 0;
const FIRST_PARENT = 1;
const FIRST_CHILD = 2;
/** The traversal that last met the node. */
const STAMP = 3;

const PARENT = 0;
const CHILD = 1;
const NEXT_PARENT = 2;
const NEXT_SIBLING = 3;
/** In place of a first parent. */
const LODGER = -1;
const LAST_STAMP = 2 ** 31 - 4;

/** A node and all that descends from it, nearest first. */
export interface Closure {
  readonly slots: number[];
  /** Where in `slots` each generation ends. */
  readonly generationEnds: number[];
}

/**
 * Keys as numbered slots, and the edges between them, in typed arrays that grow as they are used.
 *
 * Often an entry has one parent, which is nothing but that: a page and its database row. Such a parent is a lodger in
 * its child's slot, which halves the slots and spares the edge. It gets a slot of its own when anything looks for it.
 */
export class Graph {
  readonly #index = new KeyIndex();
  readonly keys: readonly (string | undefined)[] = this.#index.keys;
  #nodes = new Int32Array(64);
  #edges = new Int32Array(64);
  #previousSibling = new Int32Array(16);
  readonly #freeSlots: number[] = [];
  #freeEdge = 0;
  #edgeCount = 1;
  #stamp = 0;

  /** Hears of each slot that is given to a key. */
  readonly #onAdd: (slot: number) => void;

  constructor(onAdd: (slot: number) => void) {
    this.#onAdd = onAdd;
  }

  /** -1 if it has none. */
  slotOf(key: string): number {
    const place = this.#index.placeOf(key);
    return place < 0 ? -1 : this.#slotAt(place);
  }

  /** A key's slot, which is made if it has none. */
  slotFor(key: string): number {
    const freeSlots = this.#freeSlots;
    const free = freeSlots.length > 0 ? freeSlots[freeSlots.length - 1] : this.keys.length;
    const place = this.#index.claim(key, 2 * free);
    if (place !== 2 * free) return this.#slotAt(place);
    freeSlots.pop();
    if (4 * free === this.#nodes.length) this.#nodes = grown(this.#nodes, 4 * free + 4);
    this.#onAdd(free);
    return free;
  }

  /** Makes a key the one parent of a node that has none, and gives -1. If the key is known, it only gives its slot. */
  lodge(key: string, child: number): number {
    const place = this.#index.claim(key, 2 * child + 1);
    if (place !== 2 * child + 1) return this.#slotAt(place);
    this.#nodes[4 * child + FIRST_PARENT] = LODGER;
    return -1;
  }

  /** Frees a slot that has no edges or flags. */
  free(slot: number): void {
    this.#index.delete(2 * slot);
    this.#freeSlots.push(slot);
  }

  has(slot: number, flags: number): boolean {
    return (this.#nodes[4 * slot + FLAGS] & flags) !== 0;
  }

  raise(slot: number, flags: number): void {
    this.#nodes[4 * slot + FLAGS] |= flags;
  }

  lower(slot: number, flags: number): void {
    this.#nodes[4 * slot + FLAGS] &= ~flags;
  }

  /** Whether a node has no flags, and no edges but to a lodger. */
  isLoose(slot: number): boolean {
    const nodes = this.#nodes;
    return (nodes[4 * slot + FLAGS] | nodes[4 * slot + FIRST_CHILD]) === 0 && nodes[4 * slot + FIRST_PARENT] <= 0;
  }

  hasParents(slot: number): boolean {
    return this.#nodes[4 * slot + FIRST_PARENT] !== 0;
  }

  hasChildren(slot: number): boolean {
    return this.#nodes[4 * slot + FIRST_CHILD] !== 0;
  }

  parentsOf(slot: number): number[] {
    if (this.#nodes[4 * slot + FIRST_PARENT] === LODGER) this.#houseLodger(slot);
    return this.#neighbours(slot, true, []);
  }

  childrenOf(slot: number): number[] {
    return this.#neighbours(slot, false, []);
  }

  link(parent: number, child: number): void {
    if (this.#nodes[4 * child + FIRST_PARENT] === LODGER) this.#houseLodger(child);
    let edge = this.#freeEdge;
    if (edge !== 0) this.#freeEdge = this.#edges[4 * edge + NEXT_PARENT];
    else {
      edge = this.#edgeCount++;
      this.#edges = grown(this.#edges, 4 * edge + 4);
      this.#previousSibling = grown(this.#previousSibling, edge + 1);
    }
    const nodes = this.#nodes;
    const edges = this.#edges;
    const sibling = nodes[4 * parent + FIRST_CHILD];
    edges[4 * edge + PARENT] = parent;
    edges[4 * edge + CHILD] = child;
    edges[4 * edge + NEXT_PARENT] = nodes[4 * child + FIRST_PARENT];
    edges[4 * edge + NEXT_SIBLING] = sibling;
    this.#previousSibling[sibling] = edge;
    this.#previousSibling[edge] = 0;
    nodes[4 * child + FIRST_PARENT] = edge;
    nodes[4 * parent + FIRST_CHILD] = edge;
  }

  /** Cuts one of a node's edges to its parents. Returns that parent, or -1 if there was none with a slot. */
  unlinkOne(child: number): number {
    const nodes = this.#nodes;
    const edges = this.#edges;
    const edge = nodes[4 * child + FIRST_PARENT];
    if (edge === LODGER) {
      this.#index.delete(2 * child + 1);
      nodes[4 * child + FIRST_PARENT] = 0;
    }
    if (edge <= 0) return -1;
    const parent = edges[4 * edge + PARENT];
    const next = edges[4 * edge + NEXT_SIBLING];
    const previous = this.#previousSibling[edge];
    if (previous === 0) nodes[4 * parent + FIRST_CHILD] = next;
    else edges[4 * previous + NEXT_SIBLING] = next;
    this.#previousSibling[next] = previous;
    nodes[4 * child + FIRST_PARENT] = edges[4 * edge + NEXT_PARENT];
    edges[4 * edge + NEXT_PARENT] = this.#freeEdge;
    this.#freeEdge = edge;
    return parent;
  }

  closureOf(root: number): Closure {
    const nodes = this.#nodes;
    const edges = this.#edges;
    const stamp = this.#nextStamp();
    const slots = [root];
    const generationEnds = [1];
    nodes[4 * root + STAMP] = stamp;
    for (let at = 0; at < slots.length; at++) {
      if (at === generationEnds[generationEnds.length - 1]) generationEnds.push(slots.length);
      for (let edge = nodes[4 * slots[at] + FIRST_CHILD]; edge !== 0; edge = edges[4 * edge + NEXT_SIBLING]) {
        const child = edges[4 * edge + CHILD];
        if (nodes[4 * child + STAMP] === stamp) continue;
        nodes[4 * child + STAMP] = stamp;
        slots.push(child);
      }
    }
    return { slots, generationEnds };
  }

  /** Whether a node is in the closure that was taken last. */
  isInLastClosure(slot: number): boolean {
    return this.#nodes[4 * slot + STAMP] === this.#stamp;
  }

  /** Searches from both ends in turn, so that a chain is cheap to build from either. */
  descends(descendant: number, ancestor: number): boolean {
    if (descendant === ancestor) return true;
    if (!this.hasChildren(ancestor) || !this.hasParents(descendant)) return false;
    const nodes = this.#nodes;
    const stamps = [this.#nextStamp(2), this.#stamp - 1];
    const fronts = [[descendant], [ancestor]];
    nodes[4 * descendant + STAMP] = stamps[0];
    nodes[4 * ancestor + STAMP] = stamps[1];
    for (let side = 0; fronts[side].length > 0; side ^= 1) {
      for (const next of this.#neighbours(fronts[side].pop() as number, side === 0, [])) {
        if (nodes[4 * next + STAMP] === stamps[side ^ 1]) return true;
        if (nodes[4 * next + STAMP] !== stamps[side]) fronts[side].push(next);
        nodes[4 * next + STAMP] = stamps[side];
      }
      if (fronts[side].length === 0) break;
    }
    return false;
  }

  #slotAt(place: number): number {
    return (place & 1) === 0 ? place >> 1 : this.#houseLodger(place >> 1);
  }

  #houseLodger(child: number): number {
    const key = this.#index.lodgers[child] as string;
    this.unlinkOne(child);
    const parent = this.slotFor(key);
    this.link(parent, child);
    return parent;
  }

  #neighbours(slot: number, upward: boolean, into: number[]): number[] {
    const edges = this.#edges;
    const [first, end, next] = upward ? [FIRST_PARENT, PARENT, NEXT_PARENT] : [FIRST_CHILD, CHILD, NEXT_SIBLING];
    for (let edge = this.#nodes[4 * slot + first]; edge > 0; edge = edges[4 * edge + next])
      into.push(edges[4 * edge + end]);
    return into;
  }

  #nextStamp(step = 1): number {
    if (this.#stamp >= LAST_STAMP) {
      for (let at = STAMP; at < this.#nodes.length; at += 4) this.#nodes[at] = 0;
      this.#stamp = 0;
    }
    this.#stamp += step;
    return this.#stamp;
  }
}
