import type { LivePrices } from '@servicecut/impact';
import { type Adjacency, type Network, rowOf, transpose } from '@servicecut/network';
import FlatQueue from 'flatqueue';

/** Among ways that load equally much, the one with fewer hops wins. */
const HOP = 1e-6;

/** Finds ways from an origin to a demand by Dijkstra's algorithm, backward from its servers. */
export class Router {
  readonly #network: Network;
  readonly #prices: LivePrices;
  readonly #incoming: Adjacency;

  constructor(network: Network, prices: LivePrices) {
    this.#network = network;
    this.#prices = prices;
    this.#incoming = transpose(network.links, network.nodes.ids.length);
  }

  /**
   * Paths to `need` servers, each from its server back to an origin, or undefined if there are too few.
   *
   * @param loadCost What loading a block costs; infinite if it cannot be loaded.
   */
  route(demand: number, loadCost: (block: number) => number): number[][] | undefined {
    const { demands, nodes } = this.#network;
    const servers = new Set(rowOf(demands.servedBy, demand));
    const planned = new Set<number>();
    const paths: number[][] = [];
    const costOf = (node: number): number =>
      this.#prices.isResident(node) || planned.has(nodes.block[node]) ? 0 : loadCost(nodes.block[node]);
    while (paths.length < demands.need[demand]) {
      const path = this.#cheapestPath(servers, costOf);
      if (!path) return undefined;
      for (const node of path) if (!this.#prices.isResident(node)) planned.add(nodes.block[node]);
      servers.delete(path[0]);
      paths.push(path);
    }
    return paths;
  }

  #cheapestPath(servers: Iterable<number>, costOf: (node: number) => number): number[] | undefined {
    const { start, items } = this.#incoming;
    const queue = new FlatQueue<number>();
    const onward = new Map<number, number>();
    // Costs lie on nodes, so the first offer that a node gets is its best.
    const offer = (node: number, next: number, distance: number): void => {
      if (onward.has(node)) return;
      onward.set(node, next);
      const total = distance + costOf(node) + HOP;
      if (total < Number.POSITIVE_INFINITY) queue.push(node, total);
    };
    for (const server of servers) offer(server, -1, 0);
    while (queue.length > 0) {
      const distance = queue.peekValue() as number;
      const node = queue.pop() as number;
      if (node < this.#network.locationCount) {
        for (let at = start[node]; at < start[node + 1]; at++) offer(items[at], node, distance);
        continue;
      }
      const path: number[] = [];
      for (let step = node; step >= 0; step = onward.get(step) as number) path.push(step);
      return path.reverse();
    }
    return undefined;
  }
}
