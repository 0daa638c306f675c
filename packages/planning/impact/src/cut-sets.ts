// D(v), the blocks on every resident path to v, is the greatest solution of
//   D(origin) = {},  D(v) = {block(v)} ∪ ⋂ D(u) over links u → v.
import type { Network } from '@servicecut/network';
import FlatQueue from 'flatqueue';
import { type BlockSets, EMPTY } from './block-sets.js';
import { flowOrder } from './flow-order.js';

/** The set of a node that no path reaches. */
export const UNREACHED = -1;

// A node's state is one word, because following a link should cost one cache miss: its inflow, ⋂ D(u) over the
// links seen so far, shifted left, with a low bit that says whether it has links of its own. Or one of these:
const NEW_LEAF = -2;
const NEW_RELAY = -1;
const ABSENT = -3;

/** The solution. Most demands can be priced from inflows alone, so D(v) itself is built only when asked for. */
export class CutSets {
  /** 1 for a block with a relay that some path reaches. No other block is in any inflow. */
  readonly relaying: Uint8Array;
  readonly #block: Int32Array;
  readonly #sets: BlockSets;
  readonly #state: Int32Array;
  readonly #built: Int32Array;

  constructor({ nodes, blocks }: Network, sets: BlockSets, state: Int32Array, relays: Int32Array) {
    this.relaying = new Uint8Array(blocks.ids.length);
    for (const relay of relays) if (nodes.block[relay] >= 0) this.relaying[nodes.block[relay]] = 1;
    this.#block = nodes.block;
    this.#sets = sets;
    this.#state = state;
    this.#built = new Int32Array(state.length);
  }

  /** D(v), perhaps without v's own block; negative if no path reaches v. */
  inflow(node: number): number {
    return this.#state[node] >> 1;
  }

  /** D(v), or {@link UNREACHED}. */
  of(node: number): number {
    if (this.#built[node] === EMPTY && this.#block[node] >= 0) {
      this.#built[node] = this.#state[node] < 0 ? UNREACHED : this.#sets.add(this.inflow(node), this.#block[node]);
    }
    return this.#built[node];
  }

  all(): Int32Array {
    for (let node = 0; node < this.#built.length; node++) this.of(node);
    return this.#built;
  }
}

/** The solution in progress. Inflows only shrink, and are never too small. */
class Solver {
  readonly #network: Network;
  readonly #sets: BlockSets;
  readonly #state: Int32Array;
  /** The relays found so far. Leaves, which are most of a tiered network, pass nothing on and are never visited. */
  #order: Int32Array;
  #count = 0;
  /** Relays whose inflow shrank after they were visited, earliest first: mend a fault before it spreads. */
  readonly #stale = new FlatQueue<number>();
  /** One more than a relay's place in the order, from its visit until it goes stale. */
  readonly #visited: Int32Array;

  constructor(network: Network, sets: BlockSets) {
    const { resident } = network.nodes;
    const { start } = network.links;
    const state = new Int32Array(resident.length);
    for (let node = 0; node < network.locationCount; node++) {
      state[node] = resident[node] === 0 ? ABSENT : start[node] < start[node + 1] ? NEW_RELAY : NEW_LEAF;
    }
    this.#network = network;
    this.#sets = sets;
    this.#state = state;
    this.#order = new Int32Array(resident.length);
    this.#visited = new Int32Array(resident.length);
    for (let origin = network.locationCount; origin < resident.length; origin++) this.#order[this.#count++] = origin;
  }

  /** Visits every relay in order, finding more as it goes. Returns false if mending took more than `allowance`. */
  sweep(allowance: number): boolean {
    const stale = this.#stale;
    let left = allowance;
    for (let place = 0; place < this.#count; place++) {
      this.#visit(place);
      while (stale.length > 0 && left >= 0) {
        const work = 1 + this.#visit(stale.pop() as number);
        left -= work;
        this.#sets.spend(work);
      }
    }
    return stale.length === 0;
  }

  restartInFlowOrder(): void {
    this.#order = flowOrder(this.#network, this.#order.subarray(0, this.#count)).order;
    this.#stale.clear();
    this.#visited.fill(0);
  }

  finish(): CutSets {
    return new CutSets(this.#network, this.#sets, this.#state, this.#order.subarray(0, this.#count));
  }

  #visit(place: number): number {
    const state = this.#state;
    const { start, items } = this.#network.links;
    const node = this.#order[place];
    const block = this.#network.nodes.block[node];
    const set = block < 0 ? EMPTY : this.#sets.add(state[node] >> 1, block);
    this.#visited[node] = place + 1;
    const end = start[node + 1];
    // Reading every state first, with no branch between, lets the cache misses overlap.
    let absent = 0;
    for (let at = start[node]; at < end; at++) absent += +(state[items[at]] === ABSENT);
    if (absent === end - start[node]) return absent;
    for (let at = start[node]; at < end; at++) {
      const to = items[at];
      const had = state[to];
      if (had < 0) {
        if (had === ABSENT) continue;
        state[to] = (set << 1) | (had & 1);
        if (had === NEW_RELAY) this.#order[this.#count++] = to;
      } else if (had > 1) {
        const kept = (this.#sets.intersect(had >> 1, set) << 1) | (had & 1);
        state[to] = kept;
        if ((had & 1) === 1 && kept !== had && this.#visited[to] > 0) {
          this.#stale.push(this.#visited[to] - 1, this.#visited[to]);
          this.#visited[to] = 0;
        }
      }
    }
    return end - start[node];
  }
}

export function cutSets(network: Network, sets: BlockSets): CutSets {
  const solver = new Solver(network, sets);
  // Breadth-first order comes free and suits tiers. A topological one costs a few traversals, so it is
  // computed only once mending has cost about as much.
  if (!solver.sweep(network.nodes.block.length + network.links.items.length)) {
    solver.restartInFlowOrder();
    solver.sweep(Number.POSITIVE_INFINITY);
  }
  return solver.finish();
}
