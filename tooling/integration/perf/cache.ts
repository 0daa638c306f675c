import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { createReplica } from '@servicecut/crdt-invalidation';
import { loadTrace } from '@servicecut/formats/node';
import { LineageCache } from '@servicecut/lineage-cache';
import { holdTrace, workload } from '@servicecut/simulator';
import { LRUCache } from 'lru-cache';
import { asyncHits } from './async-hits.js';
import { type Figure, medians, ms, timed } from './measure.js';
import { publicData } from './public-data.js';

// One loop for each cache, so that neither shares the other's type feedback.
function replayOurs(keys: string[], max: number, parents?: string[]): number {
  const cache = new LineageCache<number>({ max });
  let hits = 0;
  for (let at = 0; at < keys.length; at++) {
    if (cache.get(keys[at]) !== undefined) hits++;
    else cache.set(keys[at], at, parents && { parents: [parents[at]] });
  }
  return hits / keys.length;
}

function replayTheirs(keys: string[], max: number): number {
  const cache = new LRUCache<string, number>({ max });
  let hits = 0;
  for (let at = 0; at < keys.length; at++) {
    if (cache.get(keys[at]) !== undefined) hits++;
    else cache.set(keys[at], at);
  }
  return hits / keys.length;
}

async function* speed(): AsyncIterable<Figure> {
  const ids = [...workload('zipf:keys=1e6:theta=0.99:requests=3e6')].flatMap((batch) => [...batch.ids]);
  const [pages, rows] = ['page', 'row'].map((kind) => Array.from({ length: 1e6 }, (_, id) => `${kind}:${id}`));
  const [keys, parents] = [ids.map((id) => pages[id]), ids.map((id) => rows[id])];
  const time = await medians({
    theirs: timed(() => replayTheirs(keys, 100_000)),
    plain: timed(() => replayOurs(keys, 100_000)),
    derived: timed(() => replayOurs(keys, 100_000, parents)),
  });
  yield {
    what: "Get and set on Zipf keys ÷ lru-cache's speed",
    value: time.theirs / time.plain,
    atLeast: 1.3,
    note: `${ms(time.theirs)} ÷ ${ms(time.plain)}`,
  };
  yield {
    what: 'The same with a parent of its own for each entry',
    value: time.theirs / time.derived,
    atLeast: 1,
    note: ms(time.derived),
  };
}

async function* hitRatio(): AsyncIterable<Figure> {
  const folder = publicData('traces');
  if (!folder) return;
  let [ours, theirs, runs, losses] = [0, 0, 0, 0];
  for (const name of readdirSync(folder)) {
    const keys = (await holdTrace(loadTrace(join(folder, name)))).flatMap(({ ids }) => Array.from(ids, String));
    for (const share of [0.01, 0.05, 0.1, 0.25, 0.5]) {
      const max = Math.ceil(share * new Set(keys).size);
      const [a, b] = [replayOurs(keys, max), replayTheirs(keys, max)];
      [ours, theirs, runs, losses] = [ours + a, theirs + b, runs + 1, losses + Number(a < b)];
    }
  }
  const note = `${(ours / runs).toFixed(3)} ÷ ${(theirs / runs).toFixed(3)}; lower in ${losses} of ${runs} runs`;
  yield { what: "Mean hit ratio on the public traces ÷ lru-cache's", value: ours / theirs, atLeast: 1, note };
}

async function* cascades(): AsyncIterable<Figure> {
  for (const [shape, parentOf] of Object.entries({ deep: (at: number) => at - 1, wide: () => 0 })) {
    const cascade = (count: number) => (): Promise<number> => {
      const cache = new LineageCache<number>({ max: count }).set('0', 0);
      for (let at = 1; at < count; at++) cache.set(`${at}`, at, { parents: [`${parentOf(at)}`] });
      return timed(() => cache.delete('0'))();
    };
    const time = await medians({ half: cascade(500_000), whole: cascade(1_000_000) }, 3);
    yield {
      what: `A ${shape} cascade through 1,000,000 entries ÷ 500,000`,
      value: time.whole / time.half,
      atMost: 3,
      note: `${ms(time.whole)} ÷ ${ms(time.half)}`,
    };
  }
}

async function heapGrowth(): Promise<Figure> {
  setFlagsFromString('--expose-gc');
  const collect = runInNewContext('gc');
  const replicas = [createReplica(), createReplica()];
  await Promise.all(replicas.map((replica) => replica.ready()));
  const [here, there] = replicas.map((replica) => new LineageCache<number>({ max: 10_000, replica }));
  const heaps: number[] = [];
  for (let count = 1; count <= 1e7; count++) {
    there.set(`page:${count}`, count, { parents: [`row:${count}`] });
    here.delete(`row:${count}`);
    if (count % 1000 === 0) await replicas[0].flush();
    if (count !== 1e6 && count !== 1e7) continue;
    collect();
    heaps.push((process.memoryUsage().heapUsed + process.memoryUsage().arrayBuffers) / 1e6);
  }
  await Promise.all(replicas.map((replica) => replica.close()));
  const note = `${heaps[1].toFixed(1)} MB ÷ ${heaps[0].toFixed(1)} MB`;
  return {
    what: 'Heap after 10 million replicated invalidations ÷ after 1 million',
    value: heaps[1] / heaps[0],
    atMost: 1.1,
    note,
  };
}

export async function* cacheSuite(): AsyncIterable<Figure> {
  yield* speed();
  yield* asyncHits();
  yield* hitRatio();
  yield* cascades();
  yield await heapGrowth();
}
