// What a changing eviction cuts off, kept exact by local updates. Off cycles, a location is reached while it has a
// reached feeder, so a count is enough. A cycle could hold itself up, so there each location leans on one feeder of a
// lower level. One that finds no such feeder is dropped, and taken up again afterwards if anything still feeds it.
import { type Adjacency, blockMembers, transpose } from '@servicecut/network';
import type { Trials } from '../trial.js';

/** Marks what is left after peeling sources and sinks, which includes every node on a cycle. */
function cyclicCore(links: Adjacency, incoming: Adjacency, count: number): Uint8Array {
  const core = new Uint8Array(count).fill(1);
  for (const [ahead, behind] of [
    [links, incoming],
    [incoming, links],
  ]) {
    const waiting = behind.start.subarray(0, count).map((first, node) => behind.start[node + 1] - first);
    const peeled = [...waiting.keys()].filter((node) => waiting[node] === 0);
    for (const node of peeled) {
      core[node] = 0;
      for (let at = ahead.start[node]; at < ahead.start[node + 1]; at++) {
        if (--waiting[ahead.items[at]] === 0) peeled.push(ahead.items[at]);
      }
    }
  }
  return core;
}

export class LiveEviction {
  readonly evicted: Uint8Array;
  /** In weight units. */
  impact = 0;
  lostProtected = 0;
  /** Roughly, the array entries touched so far. */
  work = 0;
  /** Hears of each demand as it is lost. On a cycle it may be served again within the same flip. */
  onLoss: ((demand: number) => void) | undefined;
  readonly #links: Adjacency;
  readonly #incoming: Adjacency;
  readonly #members: Adjacency;
  readonly #demandsOf: Adjacency;
  readonly #weight: ArrayLike<number>;
  readonly #isProtected: Uint8Array;
  readonly #resident: Uint8Array;
  readonly #live: Uint8Array;
  readonly #reached: Uint8Array;
  readonly #reachedFeeders: Int32Array;
  /** For each demand, its reached servers beyond its need. */
  readonly #spare: Int32Array;
  readonly #inCore: Uint8Array;
  readonly #leansOn: Int32Array;
  readonly #level: Int32Array;
  readonly #dropped: Int32Array;
  readonly #raised: Int32Array;

  constructor({ network, incoming }: Trials) {
    const { nodes, links, demands, blocks, locationCount } = network;
    const count = nodes.block.length;
    this.evicted = new Uint8Array(blocks.ids.length);
    this.#links = links;
    this.#incoming = incoming;
    this.#members = blockMembers(network);
    this.#demandsOf = transpose(demands.servedBy, count);
    this.#weight = demands.weight.units;
    this.#isProtected = demands.protected;
    this.#resident = nodes.resident;
    this.#live = nodes.resident.slice();
    this.#reached = new Uint8Array(count);
    this.#reachedFeeders = new Int32Array(count);
    this.#spare = Int32Array.from(demands.need, (need) => -need);
    this.#inCore = cyclicCore(links, incoming, count).fill(0, locationCount);
    this.#leansOn = new Int32Array(count).fill(-1);
    this.#level = new Int32Array(count);
    this.#dropped = new Int32Array(count);
    this.#raised = new Int32Array(count);
    for (let origin = locationCount; origin < count; origin++) {
      // An origin feeds itself, so no link into it can matter.
      this.#reachedFeeders[origin]++;
      if (this.#reached[origin] === 0) this.#raise(origin);
    }
    this.impact = 0;
    this.lostProtected = 0;
  }

  isServed(demand: number): boolean {
    return this.#spare[demand] >= 0;
  }

  /** Evicts a block, or gives it back. */
  flip(block: number): void {
    this.work += 10;
    this.evicted[block] ^= 1;
    if (this.evicted[block] === 1) this.#evict(block);
    else this.#restore(block);
  }

  #evict(block: number): void {
    const { start, items } = this.#links;
    const members = this.#members;
    const reached = this.#reached;
    const feeders = this.#reachedFeeders;
    const dropped = this.#dropped;
    let count = 0;
    for (let at = members.start[block]; at < members.start[block + 1]; at++) {
      const node = members.items[at];
      this.#live[node] = 0;
      if (reached[node] === 1) dropped[count++] = node;
      reached[node] = 0;
    }
    const ownCount = count;
    for (let head = 0; head < count; head++) {
      const from = dropped[head];
      this.#loseServer(from);
      this.work += 2 + start[from + 1] - start[from];
      for (let at = start[from], end = start[from + 1]; at < end; at++) {
        const to = items[at];
        const isFed = --feeders[to] > 0;
        if (reached[to] === 0 || (isFed && (this.#leansOn[to] !== from || this.#leanBelow(to, this.#level[to]))))
          continue;
        reached[to] = 0;
        dropped[count++] = to;
      }
    }
    for (let at = ownCount; at < count; at++) {
      if (reached[dropped[at]] === 0 && feeders[dropped[at]] > 0) this.#raise(dropped[at]);
    }
  }

  #restore(block: number): void {
    const { start, items } = this.#members;
    for (let at = start[block]; at < start[block + 1]; at++) {
      const node = items[at];
      this.#live[node] = this.#resident[node];
      if (this.#live[node] === 1 && this.#reachedFeeders[node] > 0) this.#raise(node);
    }
  }

  /** Reaches a node that is fed, and all that it leads to. */
  #raise(first: number): void {
    const { start, items } = this.#links;
    const reached = this.#reached;
    const raised = this.#raised;
    this.#markReached(first);
    raised[0] = first;
    for (let head = 0, count = 1; head < count; head++) {
      const from = raised[head];
      this.#gainServer(from);
      this.work += 2 + start[from + 1] - start[from];
      for (let at = start[from], end = start[from + 1]; at < end; at++) {
        const to = items[at];
        this.#reachedFeeders[to]++;
        if (reached[to] === 1 || this.#live[to] === 0) continue;
        this.#markReached(to);
        raised[count++] = to;
      }
    }
  }

  #markReached(node: number): void {
    if (this.#inCore[node] === 1) {
      this.#leanBelow(node, Number.POSITIVE_INFINITY);
      this.#level[node] = this.#level[this.#leansOn[node]] + 1;
    }
    this.#reached[node] = 1;
  }

  /** Leans a node on its lowest reached feeder, if that is below this level. */
  #leanBelow(node: number, level: number): boolean {
    const { start, items } = this.#incoming;
    let lowest = level;
    this.work += start[node + 1] - start[node];
    for (let at = start[node]; at < start[node + 1]; at++) {
      const feeder = items[at];
      if (this.#reached[feeder] === 0 || this.#level[feeder] >= lowest) continue;
      lowest = this.#level[feeder];
      this.#leansOn[node] = feeder;
    }
    return lowest < level;
  }

  #loseServer(node: number): void {
    const { start, items } = this.#demandsOf;
    const spare = this.#spare;
    this.work += start[node + 1] - start[node];
    for (let at = start[node], end = start[node + 1]; at < end; at++) {
      const demand = items[at];
      if (spare[demand]-- !== 0) continue;
      this.impact += this.#weight[demand];
      this.lostProtected += this.#isProtected[demand];
      this.onLoss?.(demand);
    }
  }

  #gainServer(node: number): void {
    const { start, items } = this.#demandsOf;
    const spare = this.#spare;
    this.work += start[node + 1] - start[node];
    for (let at = start[node], end = start[node + 1]; at < end; at++) {
      const demand = items[at];
      if (++spare[demand] !== 0) continue;
      this.impact -= this.#weight[demand];
      this.lostProtected -= this.#isProtected[demand];
    }
  }
}
