import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { loadPrefixTrace } from '@servicecut/formats/node';
import { simulatePrefixes } from '@servicecut/simulator';
import type { Figure } from './measure.js';

/** A path in the public data, or undefined, with a notice, if that is not at hand. */
export function publicData(folder: string): string | undefined {
  const path = join(process.env.SERVICECUT_CORPUS ?? '', 'data', folder);
  if (existsSync(path)) return path;
  console.error(`Skipped: SERVICECUT_CORPUS does not name a folder with data/${folder}.`);
  return undefined;
}

/** From 1,000 to 50,000 in steps of about 15%. */
const CAPACITIES = [5000, ...Array.from({ length: 29 }, (_, step) => Math.round(1000 * 50 ** (step / 28)))];

export async function* prefixSuite(): AsyncIterable<Figure> {
  const folder = publicData('prefix');
  if (!folder) return;
  for (const name of ['conversation', 'synthetic']) {
    const simulations = CAPACITIES.flatMap((capacity) =>
      ['impact', 'lru-tail-first'].map((policy) => ({ policy, capacity })),
    );
    const results = await simulatePrefixes(
      loadPrefixTrace(join(folder, `mooncake_${name}_trace.jsonl.gz`)),
      simulations,
    );
    const gains = CAPACITIES.map((_, at) => results[2 * at].hits / results[2 * at + 1].hits);
    const what = `Hits of \`impact\` ÷ \`lru-tail-first\`, ${name} trace`;
    if (name === 'conversation') {
      yield { what: `${what}, 1,000 blocks`, value: gains[1], atLeast: 1.7 };
      yield { what: `${what}, 5,000 blocks`, value: gains[0], atLeast: 1.4 };
    }
    const least = Math.min(...gains);
    yield {
      what: `${what}, worst of 30 capacities`,
      value: least,
      atLeast: 0.99,
      note: `at ${CAPACITIES[gains.indexOf(least)]} blocks`,
    };
  }
}
