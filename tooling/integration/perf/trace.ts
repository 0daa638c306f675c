import { appendFileSync } from 'node:fs';
import { workload } from '@servicecut/simulator';
import { LRUCache } from 'lru-cache';
import { entryOf, runApp } from '../../testing/commands.js';
import { oracleGeneralBytes } from '../../testing/oracle-general.js';
import { type Figure, medians, ms, runNode, timed, workPath } from './measure.js';

const REQUESTS = 20_000_000;
const CAPACITY = 100_000;

function lruCacheMisses(keys: Int32Array): number {
  const cache = new LRUCache<number, true>({ max: CAPACITY });
  let misses = 0;
  for (let at = 0; at < keys.length; at++) {
    if (cache.get(keys[at]) !== undefined) continue;
    cache.set(keys[at], true);
    misses++;
  }
  return misses;
}

export async function* traceSuite(): AsyncIterable<Figure> {
  const [file, twice] = [workPath('zipf.bin'), workPath('zipf-twice.bin')];
  const keys = new Int32Array(REQUESTS);
  let filled = 0;
  for (const { ids } of workload(`zipf:keys=1e6:theta=0.99:requests=${REQUESTS}`)) {
    keys.set(ids, filled);
    filled += ids.length;
    const bytes = oracleGeneralBytes(ids);
    for (const path of [file, twice, twice]) appendFileSync(path, bytes);
  }
  const argsFor = (policy: string, path = file): (string | number)[] => [
    'trace',
    path,
    '--policy',
    policy,
    '--capacity',
    CAPACITY,
    '--json',
  ];
  if (runApp('bench', argsFor('lru')).json.results[0].misses !== lruCacheMisses(keys))
    throw new Error('we and lru-cache disagree');
  const command = (args: (string | number)[]): (() => Promise<number>) =>
    timed(() => runNode(entryOf('bench'), ...args));
  const model = (arrivals: string): (() => Promise<number>) =>
    command(['model', '--objects', 1e6, '--capacity', CAPACITY, '--zipf', 0.99, '--k', 15, '--arrivals', arrivals]);
  const time = await medians(
    {
      library: timed(() => lruCacheMisses(keys)),
      lru: command(argsFor('lru')),
      sieve: command(argsFor('sieve')),
      arc: command(argsFor('arc')),
      's3-fifo': command(argsFor('s3-fifo')),
      irm: model('irm'),
      hyperexp: model('hyperexp'),
    },
    3,
  );
  yield {
    what: 'lru-cache from memory ÷ our whole LRU command, 20 million requests',
    value: time.library / time.lru,
    atLeast: 2,
    note: `${ms(time.library)} ÷ ${ms(time.lru)}`,
  };
  for (const policy of ['sieve', 'arc', 's3-fifo'] as const)
    yield { what: `${policy} ÷ LRU`, value: time[policy] / time.lru, atMost: 2, note: ms(time[policy]) };
  for (const arrivals of ['irm', 'hyperexp'] as const) {
    yield {
      what: `The model of a million objects (${arrivals}) ÷ that LRU command`,
      value: time[arrivals] / time.lru,
      atMost: 1,
      note: ms(time[arrivals]),
    };
  }
  const [once, again] = [file, twice].map((path) => runNode(entryOf('bench'), ...argsFor('lru', path)));
  yield {
    what: 'Peak memory for twice the requests on the same keys',
    value: again / once,
    atMost: 1.2,
    note: `${again.toFixed()} MB ÷ ${once.toFixed()} MB`,
  };
}
