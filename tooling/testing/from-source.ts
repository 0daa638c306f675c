import { fileURLToPath, pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import { cachedFile } from '../config/cache.js';
import { embed } from '../config/embed.js';
import { sourceEntries } from './workspace.js';

/** A module that a child process can load, bundled from the present source. Other people's libraries stay outside. */
export async function fromSource(module: URL): Promise<URL> {
  const { outputFiles } = await build({
    entryPoints: [fileURLToPath(module)],
    bundle: true,
    write: false,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    alias: Object.fromEntries(sourceEntries()),
    packages: 'external',
    plugins: [embed],
  });
  const [{ text }] = outputFiles;
  return pathToFileURL(await cachedFile(text, '.mjs', async () => text));
}
