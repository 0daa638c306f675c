// Keeps D(v) right as copies come and go, by recomputing only what a change reaches. Sets can grow as well as shrink,
// so a group of nodes on common cycles is always solved again from the top; elsewhere a group is one node.
import { type Adjacency, type Network, transpose } from '@servicecut/network';
import FlatQueue from 'flatqueue';
import { type BlockSets, EMPTY } from './block-sets.js';
import { UNREACHED } from './cut-sets.js';
import { flowOrder } from './flow-order.js';

export class CutSetUpdater {
  readonly #network: Network;
  readonly #incoming: Adjacency;
  readonly #order: Int32Array;
  /** The place in the order at which each node's group starts. */
  readonly #groupOf: Int32Array;
  readonly #waiting: Uint8Array;
  readonly #groups = new FlatQueue<number>();

  /** Reads the network's residency afresh at every update. */
  constructor(network: Network) {
    const count = network.nodes.block.length;
    const locations = new Int32Array(network.locationCount).map((_, node) => node);
    const { order, component } = flowOrder(network, locations);
    this.#network = network;
    this.#incoming = transpose(network.links, count);
    this.#order = order;
    this.#groupOf = new Int32Array(count).fill(-1);
    this.#waiting = new Uint8Array(count);
    order.forEach((node, place) => {
      const together = place > 0 && component[order[place - 1]] === component[node];
      this.#groupOf[node] = together ? this.#groupOf[order[place - 1]] : place;
    });
  }

  /** Updates `cutSet` after these nodes changed residency. Returns the old set of each node whose set changed. */
  update(sets: BlockSets, cutSet: Int32Array, nodes: Iterable<number>): Map<number, number> {
    const { start, items } = this.#network.links;
    const changed = new Map<number, number>();
    try {
      for (const node of nodes) this.#wake(node);
      for (let first = this.#groups.pop(); first !== undefined; first = this.#groups.pop()) {
        this.#waiting[this.#order[first]] = 0;
        for (const [node, old] of this.#solveGroup(sets, cutSet, first)) {
          if (areEqual(sets, old, cutSet[node])) {
            cutSet[node] = old;
            continue;
          }
          changed.set(node, old);
          sets.spend(start[node + 1] - start[node]);
          for (let at = start[node]; at < start[node + 1]; at++)
            if (this.#groupOf[items[at]] > first) this.#wake(items[at]);
        }
      }
    } catch (error) {
      this.#groups.clear();
      this.#waiting.fill(0);
      throw error;
    }
    return changed;
  }

  #wake(node: number): void {
    const first = this.#groupOf[node];
    if (this.#waiting[this.#order[first]] === 1) return;
    this.#waiting[this.#order[first]] = 1;
    this.#groups.push(first, first);
  }

  /** Returns each member with the set it had. */
  #solveGroup(sets: BlockSets, cutSet: Int32Array, first: number): [node: number, old: number][] {
    const { start, items } = this.#network.links;
    const members: [number, number][] = [];
    for (let place = first; this.#groupOf[this.#order[place]] === first; place++) {
      const node = this.#order[place];
      sets.spend(1);
      members.push([node, cutSet[node]]);
      cutSet[node] = UNREACHED;
    }
    if (members.length === 1) {
      cutSet[members[0][0]] = this.#pull(sets, cutSet, members[0][0]);
      return members;
    }
    const queue = new Set(members.map(([node]) => node));
    for (const node of queue) {
      queue.delete(node);
      const set = this.#pull(sets, cutSet, node);
      if (areEqual(sets, set, cutSet[node])) continue;
      cutSet[node] = set;
      for (let at = start[node]; at < start[node + 1]; at++)
        if (this.#groupOf[items[at]] === first) queue.add(items[at]);
    }
    return members;
  }

  #pull(sets: BlockSets, cutSet: Int32Array, node: number): number {
    const { start, items } = this.#incoming;
    const { resident, block } = this.#network.nodes;
    if (resident[node] === 0) return UNREACHED;
    sets.spend(start[node + 1] - start[node]);
    let inflow = UNREACHED;
    for (let at = start[node]; at < start[node + 1] && inflow !== EMPTY; at++) {
      const set = cutSet[items[at]];
      if (set !== UNREACHED) inflow = inflow === UNREACHED ? set : sets.intersect(inflow, set);
    }
    return inflow === UNREACHED ? UNREACHED : sets.add(inflow, block[node]);
  }
}

function areEqual(sets: BlockSets, a: number, b: number): boolean {
  return (
    a === b ||
    (a >= sets.firstUnion && b >= sets.firstUnion && sets.intersect(a, b) === a && sets.intersect(b, a) === b)
  );
}
