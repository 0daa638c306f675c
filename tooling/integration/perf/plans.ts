import { priceBlocks, rank } from '@servicecut/impact';
import { createNetwork, type Network } from '@servicecut/network';
import { OnlineCache } from '@servicecut/online-marking';
import { cut, free } from '@servicecut/routed-separation';
import { seededIntegers } from '../../testing/random.js';
import { tiered } from '../../testing/shapes.js';
import { type Figure, medians, ms, timed } from './measure.js';
import { traverse } from './traversal.js';

async function locationCut(): Promise<Figure> {
  const file = tiered(1_000_000);
  const below = seededIntegers(2);
  const chosen = new Set<number>();
  while (chosen.size < 1000) chosen.add(200_000 + below(800_000));
  // Protected, so that the cut has to be found upstream rather than being the targets themselves.
  for (const node of chosen) file.locations[node].protected = true;
  const network = createNetwork(file);
  const targets = Array.from(chosen, (node) => `n${node}`);
  const time = await medians({
    traversal: timed(() => traverse(network)),
    cut: timed(async () => {
      if (!(await cut(network, { targets, by: 'locations' })).optimal) throw new Error('the cut is not optimal');
    }),
  });
  const note = `${ms(time.cut)} ÷ ${ms(time.traversal)}`;
  return {
    what: 'Minimum cut of 1,000 targets in 1,000,000 locations ÷ one traversal',
    value: time.cut / time.traversal,
    atMost: 100,
    note,
  };
}

/** Stops at the first report. A time limit of 0 would instead hurry the first plan, and so flatter it. */
function firstPlan(network: Network, size: number): Promise<unknown> {
  const stop = new AbortController();
  return free(network, { size, signal: stop.signal, onProgress: () => stop.abort() });
}

/** Milliseconds for each eviction, with the loads, routing and hits around it. */
function onlineEviction(network: Network): number {
  const cache = new OnlineCache(network, { capacity: Number.POSITIVE_INFINITY });
  for (let step = 0; step < 20; step++) {
    if (cache.victim !== rank(cache.snapshot()).victim)
      throw new Error('the online victim differs from a fresh ranking');
    cache.evict([cache.victim as string]);
  }
  cache.resize(0.7 * network.locationCount);
  const { ids } = network.demands;
  const below = seededIntegers(3);
  const began = performance.now();
  let evictions = 0;
  while (evictions < 10_000) {
    const outcome = cache.request(ids[below(ids.length)]);
    if (outcome.ok) evictions += outcome.evicted.length;
  }
  const each = (performance.now() - began) / evictions;
  if (rank(cache.snapshot()).blocks.some(({ id, impact }) => cache.impactOf(id) !== impact))
    throw new Error('prices drifted');
  return each;
}

export async function* plansSuite(): AsyncIterable<Figure> {
  yield await locationCut();
  const network = createNetwork(tiered(100_000));
  const pricing = (await medians({ pass: timed(() => priceBlocks(network)) }, 21)).pass;
  const time = await medians(
    { free: timed(() => firstPlan(network, 10_000)), online: () => onlineEviction(network) },
    3,
  );
  yield {
    what: 'Freeing a tenth of 100,000 locations ÷ one pricing pass',
    value: time.free / pricing,
    atMost: 100,
    note: `${ms(time.free)} ÷ ${ms(pricing)}`,
  };
  const note = `${time.online.toFixed(2)} ms ÷ ${ms(pricing)}`;
  yield {
    what: 'An online eviction among 100,000 locations ÷ one pricing pass',
    value: time.online / pricing,
    atMost: 0.05,
    note,
  };
}
