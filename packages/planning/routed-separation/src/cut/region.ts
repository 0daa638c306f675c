import { type Adjacency, transpose } from '@servicecut/network';
import { pathTo } from '../separation.js';
import type { Trials } from '../trial.js';

/** The nodes of paths found in one round, so that a round stays cheap on a large network. */
const MOST_PATH_NODES = 100_000;

function search({ start, items }: Adjacency, roots: readonly number[], open: Uint8Array): Int32Array {
  const parent = new Int32Array(open.length).fill(-1);
  const queue = roots.filter((root) => open[root]);
  for (const root of queue) parent[root] = root;
  for (const from of queue) {
    for (let at = start[from]; at < start[from + 1]; at++) {
      if (parent[items[at]] >= 0 || open[items[at]] === 0) continue;
      parent[items[at]] = from;
      queue.push(items[at]);
    }
  }
  return parent;
}

/** The part of a network that lies on some path from an origin to a target, numbered afresh with the targets first. */
export class Region {
  /** The network's number for each node. */
  readonly nodes: number[];
  readonly block: Int32Array;
  readonly origins: number[] = [];
  readonly targets: number[];
  readonly incoming: Adjacency;
  readonly outgoing: Adjacency;

  constructor({ network, before, incoming }: Trials, targets: readonly number[]) {
    const nodes = targets.filter((node) => before[node] >= 0);
    const local = new Int32Array(before.length).fill(-1);
    this.targets = nodes.map((node, at) => {
      local[node] = at;
      return at;
    });
    const start = [0];
    const items: number[] = [];
    for (const [at, node] of nodes.entries()) {
      if (node >= network.locationCount) this.origins.push(at);
      for (let link = incoming.start[node]; link < incoming.start[node + 1] && node < network.locationCount; link++) {
        const from = incoming.items[link];
        if (before[from] < 0 || from === node) continue;
        if (local[from] < 0) local[from] = nodes.push(from) - 1;
        items.push(local[from]);
      }
      start.push(items.length);
    }
    this.nodes = nodes;
    this.block = Int32Array.from(nodes, (node) => network.nodes.block[node]);
    this.incoming = { start: new Int32Array(start), items: new Int32Array(items) };
    this.outgoing = transpose(this.incoming, nodes.length);
  }

  /** Marks the nodes outside these blocks. */
  openWithout(evicted: ReadonlySet<number>): Uint8Array {
    return Uint8Array.from(this.block, (block) => (evicted.has(block) ? 0 : 1));
  }

  isCutBy(evicted: ReadonlySet<number>): boolean {
    const parent = search(this.outgoing, this.origins, this.openWithout(evicted));
    return this.targets.every((target) => parent[target] < 0);
  }

  /** Short paths to targets that avoid these blocks: one through each node or link that earlier ones have not used. */
  openPaths(evicted: ReadonlySet<number>): number[][] {
    const open = this.openWithout(evicted);
    const fromOrigin = search(this.outgoing, this.origins, open);
    const toTarget = search(this.incoming, this.targets, open);
    const { start, items } = this.incoming;
    const enteredFrom = new Int32Array(open.length).fill(-1);
    const paths: number[][] = [];
    for (let to = 0, total = 0; to < open.length && total < MOST_PATH_NODES; to++) {
      for (let at = start[to]; at < start[to + 1] && toTarget[to] >= 0 && total < MOST_PATH_NODES; at++) {
        if (fromOrigin[items[at]] < 0 || enteredFrom[to] === items[at]) continue;
        const path = [...pathTo(fromOrigin, items[at]), ...pathTo(toTarget, to).reverse()];
        for (let step = 1; step < path.length; step++) enteredFrom[path[step]] = path[step - 1];
        paths.push(path);
        total += path.length;
      }
    }
    return paths;
  }

  /** The parent of each node that the origins reach over these nodes alone, and -1 for the rest. */
  forestWithin(open: Uint8Array): Int32Array {
    return search(this.outgoing, this.origins, open);
  }

  /** A path to a target over these nodes alone, if there is one. */
  pathWithin(open: Uint8Array): number[] | undefined {
    const parent = this.forestWithin(open);
    const target = this.targets.find((node) => parent[node] >= 0);
    return target === undefined ? undefined : pathTo(parent, target);
  }
}
