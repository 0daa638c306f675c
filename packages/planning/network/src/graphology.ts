import { badArgument } from '@servicecut/errors';
import { MultiDirectedGraph } from 'graphology';
import type { AbstractGraph } from 'graphology-types';
import { createNetwork } from './create-network.js';
import { type GraphOptions, graphToNetworkFile } from './graph.js';
import type { Network } from './network.js';
import { toNetworkFile } from './network-file.js';

/**
 * Reads a graphology graph as graph files are read: each node but the origin is a location and its own demand.
 *
 * @example
 * ```js
 * import { fromGraphology } from '@servicecut/network';
 * import Graph from 'graphology';
 *
 * const graph = new Graph();
 * graph.mergeEdge('origin', 'edge');
 * console.log(fromGraphology(graph, { origin: 'origin' }).demands.ids); // => [ 'edge' ]
 * ```
 */
export function fromGraphology(graph: AbstractGraph, options: GraphOptions): Network {
  if (typeof graph?.mapNodes !== 'function') throw badArgument('graph', 'a graphology graph', graph);
  const nodes = graph.mapNodes((id, attributes) => ({ id, attributes }));
  const edges = graph.mapEdges((edge, _, source, target) => ({ source, target, undirected: graph.isUndirected(edge) }));
  return createNetwork(graphToNetworkFile({ nodes, edges }, options));
}

/**
 * The origins, locations and links as a graphology graph. Nodes carry `block`, `size`, `resident` and `protected`,
 * or `origin: true`. Demands are not nodes; they are in the graph's `demands` attribute, as in the network file.
 *
 * @example
 * ```js
 * import { createNetwork, toGraphology } from '@servicecut/network';
 *
 * const network = createNetwork({ origin: 'origin', locations: [{ id: 'edge' }], links: [['origin', 'edge']] });
 * console.log(toGraphology(network).outNeighbors('origin')); // => [ 'edge' ]
 * ```
 */
export function toGraphology(network: Network): AbstractGraph {
  const { origin, locations, links, demands } = toNetworkFile(network);
  const graph = new MultiDirectedGraph();
  graph.setAttribute('demands', demands);
  for (const id of [origin].flat()) graph.addNode(id, { origin: true });
  for (const { id, ...rest } of locations) {
    graph.addNode(id, { block: id, size: 1, resident: true, protected: false, ...rest });
  }
  for (const [from, to] of links) graph.addEdge(from, to);
  return graph;
}
