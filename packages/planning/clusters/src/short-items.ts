import { type Network, rowOf } from '@servicecut/network';

/** Lowers each need to the copies that are left, so that an item which tables or flags have made short guards them. */
export function guardShortItems(network: Network): Network {
  const { nodes, links, demands, locationCount } = network;
  const reached = new Set(Array.from(nodes.ids.slice(locationCount), (_, at) => locationCount + at));
  for (const from of reached) for (const to of rowOf(links, from)) if (nodes.resident[to]) reached.add(to);
  const need = demands.need.map((wanted, demand) => {
    const live = rowOf(demands.servedBy, demand).reduce((count, node) => count + (reached.has(node) ? 1 : 0), 0);
    return Math.max(1, Math.min(wanted, live));
  });
  return { ...network, demands: { ...demands, need } };
}
