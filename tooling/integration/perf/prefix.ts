import { join } from 'node:path';
import { loadPrefixLog } from '@servicecut/formats/node';
import { POLICY_NAMES } from '@servicecut/policies';
import { type PrefixSizer, simulatePrefixes, sizePrefixCache } from '@servicecut/simulator';
import { type Figure, medians, ms, timed } from './measure.js';
import { publicData } from './public-data.js';

/** For each trace, the gain over `lru-tail-first` to reach at some capacities. */
const TRACES: Record<string, Record<number, number>> = {
  mooncake_conversation_trace: { 1000: 1.8, 5000: 1.5 },
  mooncake_synthetic_trace: {},
  'coding-agents': { 1355: 1.15, 3388: 1.03 },
  'lmcache-agents': { 502: 1.1, 1254: 1.07 },
};
const PERCENTS = [1, 1.5, 2, 3, 5, 7, 10, 15, 20, 30, 40, 50];
/** `sampled-mad` ranks by delays, which these traces do not have, and `ran-sieve` is `ran-clock`. */
const RIVALS = ['lru-tail-first', 'arc-tail-first', ...POLICY_NAMES].filter(
  (name) => !['belady', 'sampled-mad', 'ran-sieve'].includes(name),
);

async function hitsOf(sizer: PrefixSizer, capacity: number, policies: string[]): Promise<number[]> {
  return (await sizer.simulate(policies.map((policy) => ({ policy, capacity })))).map(({ hits }) => hits);
}

function worst(what: string, ratios: number[], atLeast: number, against: string[] = []): Figure {
  const at = ratios.indexOf(Math.min(...ratios));
  return { what, value: ratios[at], atLeast, note: `at ${PERCENTS[at]}%${against[at] ? `, ${against[at]}` : ''}` };
}

async function* sweep(name: string, sizer: PrefixSizer, blocks: number): AsyncIterable<Figure> {
  const [overLru, overBest, ofTheWay, best]: [number[], number[], number[], string[]] = [[], [], [], []];
  for (const percent of PERCENTS) {
    const capacity = Math.floor((percent * blocks) / 100);
    const [impact, belady, ...rivals] = await hitsOf(sizer, capacity, ['impact', 'belady', ...RIVALS]);
    overLru.push(impact / rivals[0]);
    overBest.push(impact / Math.max(...rivals));
    best.push(RIVALS[rivals.indexOf(Math.max(...rivals))]);
    // Where LRU is all but perfect there is no way to go.
    if (belady > 1.01 * rivals[0]) ofTheWay.push((impact - rivals[0]) / (belady - rivals[0]));
  }
  yield worst(`${name}: hits ÷ \`lru-tail-first\`'s, worst from 1% to 50%`, overLru, 0.99);
  yield worst(`${name}: hits ÷ the best other online policy's, worst from 1% to 50%`, overBest, 0.98, best);
  yield {
    what: `${name}: share of the way from \`lru-tail-first\` to \`belady\`, mean`,
    value: ofTheWay.reduce((sum, share) => sum + share, 0) / ofTheWay.length,
    note: `from ${Math.min(...ofTheWay).toFixed(2)} to ${Math.max(...ofTheWay).toFixed(2)}`,
  };
}

/** The `impact` policy, under `--serving`. */
export async function* prefixSuite(): AsyncIterable<Figure> {
  const folder = publicData('prefix');
  if (!folder) return;
  const logs = [];
  for (const file of Object.keys(TRACES))
    logs.push({ file, name: file.replace('_trace', ''), ...(await loadPrefixLog([join(folder, `${file}.jsonl.gz`)])) });
  // Timed first: once every rival has run, the code that they share with LRU is slower.
  for (const { name, requests, blocks } of logs) {
    const replay = (policy: string): (() => Promise<number>) =>
      timed(() =>
        simulatePrefixes(
          requests,
          [1, 5, 50].map((percent) => ({ policy, capacity: Math.floor((percent * blocks) / 100) })),
          { serving: true },
        ),
      );
    const time = await medians({ impact: replay('impact'), lru: replay('lru-tail-first') });
    const what = `${name}: time ÷ \`lru-tail-first\`'s, from memory, at 1%, 5% and 50%`;
    yield { what, value: time.impact / time.lru, atMost: 10, note: `${ms(time.impact)} ÷ ${ms(time.lru)}` };
  }
  for (const { file, name, requests, blocks } of logs) {
    const sizer = await sizePrefixCache(requests, { serving: true });
    for (const [capacity, atLeast] of Object.entries(TRACES[file])) {
      const [impact, lru, arc] = await hitsOf(sizer, Number(capacity), ['impact', 'lru-tail-first', 'arc-tail-first']);
      const what = `${name}: hits ÷ \`lru-tail-first\`'s, ${Number(capacity).toLocaleString('en')} blocks`;
      yield { what, value: impact / lru, atLeast, note: `\`arc-tail-first\` has ${(arc / lru).toFixed(2)}` };
    }
    yield* sweep(name, sizer, blocks);
  }
}
