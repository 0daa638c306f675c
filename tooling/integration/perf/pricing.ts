// The paper cited here is "Service-Cut Certificates for Aligned Eviction in Tiered Cache Networks".
import { networkDigest, verifyCertificate } from '@servicecut/certificates';
import { priceBlocks, rank, reach } from '@servicecut/impact';
import { createNetwork, type Network, toGraphology } from '@servicecut/network';
import { bfsFromNode } from 'graphology-traversal';
import { tiered } from '../../testing/shapes.js';
import { type Figure, medians, ms, timed } from './measure.js';
import { traverse } from './traversal.js';

/** Lemma 6.1 for one block: traverse without it, then scan the demands. */
function servedWithout(network: Network, block: number): number {
  const { nodes, demands } = network;
  const { start, items } = demands.servedBy;
  const live = nodes.resident.slice();
  for (let node = 0; node < live.length; node++) if (nodes.block[node] === block) live[node] = 0;
  const { parent } = reach(network, live);
  let served = 0;
  for (let demand = 0; demand < demands.need.length; demand++) {
    let count = 0;
    for (let at = start[demand]; at < start[demand + 1]; at++) if (parent[items[at]] >= 0) count++;
    if (count >= demands.need[demand]) served += demands.weight.units[demand];
  }
  return served;
}

async function* extrapolations(network: Network, pricing: number): AsyncIterable<Figure> {
  const blockCount = network.blocks.ids.length;
  const graph = toGraphology(network);
  let sample = 0;
  const nextBlock = (): number => (++sample * 9973) % blockCount;
  const time = await medians(
    {
      paper: timed(() => servedWithout(network, nextBlock())),
      graphology: timed(() => {
        const evicted = network.blocks.ids[nextBlock()];
        bfsFromNode(graph, 'origin', (_, { block }) => block === evicted);
      }),
    },
    3,
  );
  for (const [name, each] of [
    ["The paper's method", time.paper],
    ["graphology's traversal", time.graphology],
  ] as const) {
    const note = `${ms(each)} a block × ${blockCount} blocks`;
    yield { what: `${name} ÷ our pricing, extrapolated from 3 blocks`, value: (each * blockCount) / pricing, note };
  }
}

export async function* pricingSuite(): AsyncIterable<Figure> {
  const network = createNetwork(tiered(1_000_000));
  const certificate = rank(network).certificate();
  if (!certificate.claim.impact || !verifyCertificate(certificate).accepted)
    throw new Error('no real certificate to check');
  const time = await medians(
    {
      traversal: timed(() => traverse(network)),
      pricing: timed(() => priceBlocks(network)),
      checking: timed(() => verifyCertificate(certificate)),
    },
    11,
  );
  const { digest } = await medians({ digest: timed(() => networkDigest(network)) }, 1);
  const inTraversals = (what: string, taken: number, atMost?: number): Figure => ({
    what: `${what} ÷ one traversal`,
    value: taken / time.traversal,
    atMost,
    note: `${ms(taken)} ÷ ${ms(time.traversal)}`,
  });
  yield inTraversals('Pricing all blocks of 1,000,000 locations', time.pricing, 8);
  yield inTraversals("Checking the certificate's evidence", time.checking, 5);
  yield inTraversals("The network's SHA-256, which a certificate file also needs,", digest);
  yield* extrapolations(network, time.pricing);
}
