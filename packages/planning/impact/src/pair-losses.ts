// The commonest demand needs one of at most two servers, a and b, and is lost to D(a) ∩ D(b). That set is charged in
// parts, the inflows' common blocks and the servers' own, which spares building D(a) and D(b).
import type { Network } from '@servicecut/network';
import type { BlockSets } from './block-sets.js';
import type { CutSets } from './cut-sets.js';
import type { Ledger } from './ledger.js';

const BATCH = 1024;

/** Reads the inflow and block of each demand's first and last server. With no branch, the cache misses overlap. */
function gather({ demands, nodes }: Network, cutSets: CutSets, from: number, to: number, into: Int32Array): void {
  const { start, items } = demands.servedBy;
  const { block } = nodes;
  for (let demand = from, at = 0; demand < to; demand++, at += 4) {
    const first = items[start[demand]];
    const last = items[start[demand + 1] - 1];
    into[at] = cutSets.inflow(first);
    into[at + 1] = block[first];
    into[at + 2] = cutSets.inflow(last);
    into[at + 3] = block[last];
  }
}

/** Charges such demands. Returns the weight served among them, and the demands of other kinds. */
export function chargePairs(
  network: Network,
  sets: BlockSets,
  cutSets: CutSets,
  ledger: Ledger,
): { served: number; others: number[] } {
  const { need, protected: guarded, weight, servedBy } = network.demands;
  const { start } = servedBy;
  const { units } = weight;
  const { relaying } = cutSets;
  const servers = new Int32Array(4 * BATCH);
  const others: number[] = [];
  let served = 0;
  for (let demand = 0; demand < need.length; demand++) {
    const at = 4 * (demand & (BATCH - 1));
    if (at === 0) gather(network, cutSets, demand, Math.min(need.length, demand + BATCH), servers);
    const count = start[demand + 1] - start[demand];
    if (need[demand] !== 1 || count < 1 || count > 2) {
      others.push(demand);
      continue;
    }
    // A server that no path reaches is replaced by the other.
    const a = servers[at] < 0 ? at + 2 : at;
    const b = servers[at + 2] < 0 ? at : at + 2;
    if (servers[a] < 0) continue;
    const amount = units[demand];
    const guard = guarded[demand];
    const blockA = servers[a + 1];
    const blockB = servers[b + 1];
    const common = sets.intersect(servers[a], servers[b]);
    served += amount;
    ledger.charge(common, amount, guard);
    if (blockA === blockB) {
      if (!(relaying[blockA] === 1 && sets.includes(common, blockA))) ledger.charge(blockA + 1, amount, guard);
      continue;
    }
    if (relaying[blockA] === 1 && sets.includes(servers[b], blockA) && !sets.includes(common, blockA))
      ledger.charge(blockA + 1, amount, guard);
    if (relaying[blockB] === 1 && sets.includes(servers[a], blockB) && !sets.includes(common, blockB))
      ledger.charge(blockB + 1, amount, guard);
  }
  return { served, others };
}
