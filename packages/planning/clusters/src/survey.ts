// Gathers what a picture of the cluster needs. No answer depends on it, so it is only made on request.
import { rowOf } from '@servicecut/network';
import type { Survey } from './cluster.js';
import { COUNTED, type ReplicaMap } from './replica-map.js';
import { type Built, needOf } from './to-network.js';

type Parts = Built & { readonly map: ReplicaMap; readonly need?: number };

export function surveyOf({ map, network, itemOf, locationOf, waived, need: stated }: Parts): Survey {
  const { demands, nodes } = network;
  const demandOf = new Int32Array(map.ids.length).fill(-1);
  for (const [demand, item] of itemOf.entries()) demandOf[item] = demand;
  const isWaived = new Set(waived);
  return {
    places: map.places?.() ?? [],
    *items() {
      for (const [item, id] of map.ids.entries()) {
        const { kind, name } = map.groupOf[item];
        const [demand, need] = [demandOf[item], needOf(map.groupOf[item], stated)];
        const copies: number[] = [];
        for (let copy = map.start[item]; copy < map.start[item + 1]; copy++) {
          const location = locationOf[copy];
          if (map.role[copy] === COUNTED && nodes.resident[location] && !copies.includes(location))
            copies.push(location);
        }
        // The network lowers the need of a short item to what it has, which would hide that it is short.
        yield demand < 0 || copies.length < need
          ? { id, kind, name, need, copies, waived: isWaived.has(item) }
          : { id, kind, name, need: demands.need[demand], copies: rowOf(demands.servedBy, demand) };
      }
      for (let demand = itemOf.length; demand < demands.ids.length; demand++) {
        const id = demands.ids[demand];
        yield { id, kind: 'item', name: id, need: demands.need[demand], copies: rowOf(demands.servedBy, demand) };
      }
    },
  };
}
