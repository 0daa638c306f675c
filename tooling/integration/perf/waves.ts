import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import type { FullNetworkFile } from '@servicecut/network';
import { entryOf, runApp } from '../../testing/commands.js';
import { seededIntegers } from '../../testing/random.js';
import { type Figure, runNode, workPath } from './measure.js';
import { publicData } from './public-data.js';
import { firstFit, hroller } from './wave-rivals.js';

/** The waves to reach, and the best that has been published, where there is such a figure. */
const FLEETS: Record<string, [target: number, published?: number]> = {
  'kafka-50': [10],
  'rep-240': [13],
  'rep-1200': [19],
  'ec-hosts-60': [8],
  'mixed-480': [12],
  'rack-720': [6],
  le450_15a: [15, 15],
  miles1000: [42, 42],
  queen8_8: [9, 9],
  'DSJC250.5': [29, 28],
  'DSJC500.1': [13, 12],
};

function saved(name: string, file: FullNetworkFile): string {
  const path = workPath(`${name}.json`);
  writeFileSync(path, JSON.stringify(file));
  return path;
}

function shuffled(file: FullNetworkFile): FullNetworkFile {
  const below = seededIntegers(1);
  const keyed = file.locations.map((location) => ({ location, key: below(2 ** 30) }));
  return { ...file, locations: keyed.sort((a, b) => a.key - b.key).map(({ location }) => location) };
}

function figureOf(what: string, file: FullNetworkFile, [target, published]: (typeof FLEETS)[string]): Figure {
  const proof = workPath('proof.json');
  const began = performance.now();
  const { waves, optimal, lowerBound } = runApp('plan', [
    'waves',
    saved('fleet', file),
    '--json',
    '--certificate',
    proof,
  ]).json;
  const seconds = ((performance.now() - began) / 1000).toFixed(1);
  const { accepted, provedOptimal } = runApp('verify', [proof, '--json']).json;
  if (!accepted) throw new Error(`the certificate for ${what} was rejected`);
  const bound = provedOptimal ? 'proved optimal' : optimal ? 'optimal' : `at least ${lowerBound}`;
  const rivals = `first fit ${firstFit(file)}, hroller ${hroller(file) ?? 'not installed'}${published ? `, published ${published}` : ''}`;
  return { what, value: waves.length, atMost: target, note: `${bound}, ${seconds} s; ${rivals}` };
}

/** 500 hosts, and items of 6 copies that need 4. */
function erasureCoded(items: number): FullNetworkFile {
  const below = seededIntegers(1);
  const ids = Array.from({ length: 500 }, (_, host) => `h${host}`);
  const demands = Array.from({ length: items }, (_, item) => {
    const holders = new Set<string>();
    while (holders.size < 6) holders.add(ids[below(ids.length)]);
    return { id: `i${item}`, servedBy: [...holders], need: 4 };
  });
  return { version: 1, origin: 'o', locations: ids.map((id) => ({ id })), links: ids.map((id) => ['o', id]), demands };
}

export async function* wavesSuite(): AsyncIterable<Figure> {
  const [small, large] = [30_000, 300_000].map((items) =>
    runNode(entryOf('plan'), 'waves', saved('coded', erasureCoded(items))),
  );
  const note = `${large.toFixed(0)} MB ÷ ${small.toFixed(0)} MB`;
  yield { what: 'Peak memory of `waves` on 300,000 items ÷ on 30,000', value: large / small, atMost: 15, note };
  const folder = publicData('waves');
  if (!folder) return;
  for (const [name, figures] of Object.entries(FLEETS)) {
    const file = JSON.parse(gunzipSync(readFileSync(join(folder, `${name}.json.gz`))).toString());
    yield figureOf(`Waves for ${name}`, file, figures);
    yield figureOf('The same, shuffled', shuffled(file), figures);
  }
}
