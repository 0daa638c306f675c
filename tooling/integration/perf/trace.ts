import { execFileSync, spawnSync } from 'node:child_process';
import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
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

/** Writes the same requests in each format, with keys of 64 bits, and gives their numbers. */
function writeTraces(paths: Record<'binary' | 'twice' | 'keys' | 'csv', string>): Int32Array {
  const numbers = new Int32Array(REQUESTS);
  const texts: string[] = [];
  let filled = 0;
  appendFileSync(paths.csv, 'time,key,size\n');
  for (const { ids } of workload(`zipf:keys=1e6:theta=0.99:requests=${REQUESTS}`)) {
    const bytes = oracleGeneralBytes(ids);
    const view = new DataView(bytes.buffer);
    const keys = Array.from(ids, (id, at) => {
      texts[id] ??= String(view.getBigUint64(24 * at + 4, true));
      return texts[id];
    });
    for (const path of [paths.binary, paths.twice, paths.twice]) appendFileSync(path, bytes);
    appendFileSync(paths.keys, `${keys.join('\n')}\n`);
    const second = 1_700_000_000 + (filled >> 16);
    appendFileSync(paths.csv, `${second},${keys.join(`,4096\n${second},`)},4096\n`);
    numbers.set(ids, filled);
    filled += ids.length;
  }
  return numbers;
}

/** A run of the C baseline that gives its misses, if there is a compiler. */
function nativeLru(file: string): (() => number) | undefined {
  const program = workPath('lru');
  if (spawnSync('gcc', ['-O3', '-march=native', '-o', program, join(import.meta.dirname, 'lru.c')]).status !== 0)
    return;
  return () => Number(execFileSync(program, [file, String(CAPACITY)], { encoding: 'utf8' }));
}

export async function* traceSuite(): AsyncIterable<Figure> {
  const [file, twice, plain, csv] = ['zipf.bin', 'zipf-twice.bin', 'zipf.txt', 'zipf.csv'].map(workPath);
  const keys = writeTraces({ binary: file, twice, keys: plain, csv });
  const argsFor = (policy: string, path = file): (string | number)[] => [
    'trace',
    path,
    ...['--policy', policy, '--capacity', CAPACITY, '--threads', 1, '--json'],
  ];
  const native = nativeLru(file);
  const misses = [file, plain, csv].map((path) => runApp('bench', argsFor('lru', path)).json.results[0].misses);
  if (new Set([...misses, lruCacheMisses(keys), native?.() ?? misses[0]]).size > 1)
    throw new Error('the formats, lru-cache and C disagree');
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
      'Plain keys': command(argsFor('lru', plain)),
      CSV: command(argsFor('lru', csv)),
      native: timed(() => native?.()),
      irm: model('irm'),
      hyperexp: model('hyperexp'),
    },
    3,
  );
  yield {
    what: 'lru-cache from memory ÷ our whole LRU command on one thread, 20 million requests',
    value: time.library / time.lru,
    atLeast: 3.5,
    note: `${ms(time.library)} ÷ ${ms(time.lru)}`,
  };
  if (native)
    yield {
      what: 'That command ÷ tuned C',
      value: time.lru / time.native,
      note: `${ms(time.lru)} ÷ ${ms(time.native)}`,
    };
  for (const [name, atMost] of [
    ['sieve', 1.5],
    ['arc', 2.5],
    ['s3-fifo', 2.5],
  ] as const)
    yield { what: `${name} ÷ LRU`, value: time[name] / time.lru, atMost, note: ms(time[name]) };
  for (const format of ['Plain keys', 'CSV'] as const)
    yield { what: `${format} ÷ the binary format`, value: time[format] / time.lru, atMost: 3, note: ms(time[format]) };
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
