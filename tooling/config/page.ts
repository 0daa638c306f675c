import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { SOURCE } from './source.js';

export interface Page {
  readonly source: string;
  readonly sha256: string;
  readonly notices: string;
}

/** The licence of every library among a bundle's inputs. Libraries with the same text share one copy of it. */
export function noticesOf(inputs: string[]): string {
  const folders = new Set(inputs.flatMap((input) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(input) ?? []));
  const holders = new Map<string, string[]>();
  for (const folder of [...folders].sort()) {
    const { name, version } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
    const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
    if (!file) throw new Error(`${name} has no licence file, so it cannot be bundled`);
    const text = readFileSync(join(folder, file), 'utf8').trim();
    holders.set(text, [...(holders.get(text) ?? []), `${name} ${version}`]);
  }
  return Array.from(holders, ([text, names]) => `${names.join(', ')}\n\n${text}`).join('\n\n\n');
}

/** One script for an HTML page, the hash by which a Content-Security-Policy admits it, and its licence notices. */
export async function bundlePage(path: string): Promise<{ page: Page; inputs: string[] }> {
  const { outputFiles, metafile } = await build({
    entryPoints: [path],
    bundle: true,
    write: false,
    minify: true,
    metafile: true,
    format: 'iife',
    platform: 'browser',
    target: 'es2022',
    conditions: [SOURCE, 'module'],
    legalComments: 'none',
  });
  const source = outputFiles[0].text;
  if (/<!--|<\/script/i.test(source)) throw new Error(`${path} holds text that would break out of a script element`);
  const inputs = Object.entries(Object.values(metafile.outputs)[0].inputs);
  const page = {
    source,
    sha256: createHash('sha256').update(source).digest('base64'),
    notices: noticesOf(inputs.filter(([, { bytesInOutput }]) => bytesInOutput > 0).map(([input]) => input)),
  };
  return { page, inputs: Object.keys(metafile.inputs) };
}
