import { isServed, reach, residentWithout } from '@servicecut/impact';
import { type Adjacency, type Network, transpose } from '@servicecut/network';
import { separate, serversOf } from './separation.js';

/** What evicting some blocks would do. */
export interface Trial {
  readonly live: Uint8Array;
  readonly parent: Int32Array;
  readonly lost: number[];
  /** In weight units. */
  readonly impact: number;
  readonly lostProtected: number[];
}

/** Tries evictions on one network, with a traversal each. */
export class Trials {
  readonly network: Network;
  readonly before: Int32Array;
  readonly served: number[] = [];
  #incoming: Adjacency | undefined;

  constructor(network: Network) {
    this.network = network;
    this.before = reach(network).parent;
    for (let demand = 0; demand < network.demands.need.length; demand++) {
      if (isServed(network, this.before, demand)) this.served.push(demand);
    }
  }

  get incoming(): Adjacency {
    this.#incoming ??= transpose(this.network.links, this.before.length);
    return this.#incoming;
  }

  run(blocks: Iterable<number>): Trial {
    const { network } = this;
    const live = residentWithout(network, blocks);
    const { parent } = reach(network, live);
    const lost = this.served.filter((demand) => !isServed(network, parent, demand));
    const impact = lost.reduce((sum, demand) => sum + network.demands.weight.units[demand], 0);
    return { live, parent, lost, impact, lostProtected: lost.filter((demand) => network.demands.protected[demand]) };
  }

  /** Some of a trial's blocks that lose a demand by themselves, whatever else goes: those around its separated set. */
  culprits({ live, parent }: Trial, demand: number): number[] {
    const { nodes } = this.network;
    const servers = serversOf(this.network, demand).filter((node) => parent[node] < 0);
    const blocksOf = (around: number[]): number[] => [...new Set(around.map((node) => nodes.block[node]))];
    const around = separate(this.incoming, live, servers).blockedBy.filter((node) => this.before[node] >= 0);
    if (around.length < 2) return blocksOf(around);
    // Of those, only the ones that content gets as far as stand in its way.
    const open = nodes.resident.slice();
    for (const node of around) open[node] = 0;
    const reached = reach(this.network, open).parent;
    const { start, items } = this.incoming;
    return blocksOf(
      around.filter((node) => items.subarray(start[node], start[node + 1]).some((from) => reached[from] >= 0)),
    );
  }
}
