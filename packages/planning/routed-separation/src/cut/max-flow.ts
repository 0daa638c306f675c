// Theorem 5.1 by Dinic's algorithm, without recursion. Each node is split into an entry and an exit, joined by its
// capacity. Flow runs backward, from targets to origins, which makes the cut found the one nearest the targets: of all
// minimum cuts, it leaves the most nodes reachable.
// The paper cited here is "Service-Cut Certificates for Aligned Eviction in Tiered Cache Networks".
import { pathTo } from '../separation.js';
import type { Region } from './region.js';

export const UNLIMITED = 2 ** 30;
/** Every path repeats the unlimited nodes that it starts with. Under a deep chain that is quadratic, so it stops here. */
const MOST_REPEATED_NODES = 2 ** 22;

class FlowGraph {
  readonly first: Int32Array;
  readonly next: Int32Array;
  readonly to: Int32Array;
  /** Arc `a ^ 1` is the reverse of arc `a`, so an even arc's flow is the room on the odd one. */
  readonly room: Int32Array;
  readonly level: Int32Array;
  readonly source: number;
  readonly sink: number;
  #arcs = 0;

  constructor(vertices: number, arcs: number) {
    this.first = new Int32Array(vertices + 2).fill(-1);
    this.level = new Int32Array(vertices + 2);
    [this.next, this.to, this.room] = [0, 1, 2].map(() => new Int32Array(2 * arcs));
    this.source = vertices;
    this.sink = vertices + 1;
  }

  connect(from: number, to: number, capacity: number): void {
    this.#addArc(from, to, capacity);
    this.#addArc(to, from, 0);
  }

  #addArc(from: number, to: number, capacity: number): void {
    this.to[this.#arcs] = to;
    this.room[this.#arcs] = capacity;
    this.next[this.#arcs] = this.first[from];
    this.first[from] = this.#arcs++;
  }

  /** Numbers vertices by their distance from the source over arcs with room, and says whether the sink is among them. */
  findLevels(): boolean {
    const { first, next, to, room, level } = this;
    const queue = new Int32Array(level.length);
    level.fill(-1)[this.source] = 0;
    queue[0] = this.source;
    for (let head = 0, count = 1; head < count && level[this.sink] < 0; head++) {
      for (let arc = first[queue[head]]; arc >= 0; arc = next[arc]) {
        if (room[arc] === 0 || level[to[arc]] >= 0) continue;
        level[to[arc]] = level[queue[head]] + 1;
        queue[count++] = to[arc];
      }
    }
    return level[this.sink] >= 0;
  }

  /** Sends one unit at a time along shortest paths until none is left. Every path has an arc of capacity 1. */
  saturate(): void {
    const { next, to, room, level } = this;
    const current = this.first.slice();
    const path: number[] = [];
    for (let vertex = this.source; ; ) {
      if (vertex === this.sink) {
        for (const arc of path.splice(0)) {
          room[arc]--;
          room[arc ^ 1]++;
        }
        vertex = this.source;
      }
      let arc = current[vertex];
      while (arc >= 0 && (room[arc] === 0 || level[to[arc]] !== level[vertex] + 1)) arc = next[arc];
      current[vertex] = arc;
      if (arc >= 0) {
        path.push(arc);
        vertex = to[arc];
      } else if (path.length === 0) return;
      else {
        level[vertex] = -1;
        vertex = to[(path.pop() as number) ^ 1];
      }
    }
  }

  /** Takes the flow apart into walks from the source to the sink. */
  *walks(): Generator<number[]> {
    const { next, to, room } = this;
    const current = this.first.slice();
    for (;;) {
      const walk: number[] = [];
      for (let vertex = this.source; vertex !== this.sink; vertex = to[current[vertex]]) {
        let arc = current[vertex];
        while (arc >= 0 && ((arc & 1) === 1 || room[arc ^ 1] === 0)) arc = next[arc];
        if (arc < 0) return;
        current[vertex] = arc;
        room[arc ^ 1]--;
        walk.push(vertex);
      }
      yield walk.slice(1);
    }
  }
}

/** A minimum cut, and up to as many paths, from origins to targets, that share no node of capacity 1. */
export interface MinimumCut {
  readonly cut: number[];
  readonly paths: number[][];
}

/** Capacities are 0, 1 or {@link UNLIMITED}, and no path to a target may be unlimited throughout. */
export function minimumCut(region: Region, capacity: Int32Array): MinimumCut {
  const { incoming, targets } = region;
  // What no cut can part from an origin is as good as one. Otherwise each depth of it would take a phase of its own.
  const secure = region.forestWithin(Uint8Array.from(capacity, (each) => (each === UNLIMITED ? 1 : 0)));
  const count = capacity.length;
  const graph = new FlowGraph(2 * count, 2 * count + incoming.items.length + targets.length);
  for (let node = 0; node < count; node++) {
    graph.connect(2 * node, 2 * node + 1, capacity[node]);
    if (secure[node] >= 0) {
      graph.connect(2 * node + 1, graph.sink, UNLIMITED);
      continue;
    }
    for (let at = incoming.start[node]; at < incoming.start[node + 1]; at++)
      graph.connect(2 * node + 1, 2 * incoming.items[at], UNLIMITED);
  }
  for (const target of targets) graph.connect(graph.source, 2 * target, UNLIMITED);
  while (graph.findLevels()) graph.saturate();
  const cut: number[] = [];
  for (let node = 0; node < count; node++) {
    if (capacity[node] === 1 && graph.level[2 * node] >= 0 && graph.level[2 * node + 1] < 0) cut.push(node);
  }
  const toNodes = (walk: number[]): number[] =>
    walk
      .filter((vertex) => vertex % 2 === 0)
      .map((vertex) => vertex / 2)
      .reverse();
  const paths: number[][] = [];
  let repeated = 0;
  for (const walk of graph.walks()) {
    const nodes = toNodes(walk);
    const beginning = pathTo(secure, nodes[0]).slice(0, -1);
    paths.push(beginning.concat(nodes));
    repeated += beginning.length;
    if (repeated > MOST_REPEATED_NODES) break;
  }
  return { cut, paths };
}
