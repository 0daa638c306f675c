import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { fromSource } from '../../testing/from-source.js';
import { scratchFile, scratchFolder } from '../../testing/scratch.js';
import { publicEntries } from './entry-points.js';

/** It only catches a hang. */
const PATIENCE_MS = 220_000;

/**
 * Calls the default export of a module of this folder with every public entry and `job`, in a process of its own, which
 * can be ended even in an endless loop. The module says on standard error what it is about to do.
 */
export async function inChild(module: string, job: unknown, env: object = {}): Promise<unknown> {
  const entries = publicEntries().map(([specifier]) => `'${specifier}'`);
  const main = `
    import { readFileSync, writeFileSync } from 'node:fs';
    import run from ${JSON.stringify(fileURLToPath(new URL(module, import.meta.url)))};
    ${entries.map((entry, at) => `import * as entry${at} from ${entry};`).join('\n')}
    const libraries = { ${entries.map((entry, at) => `${entry}: entry${at}`).join(', ')} };
    const result = await run(libraries, JSON.parse(readFileSync(process.argv[2], 'utf8')));
    writeFileSync(process.argv[3], JSON.stringify(result));
    process.exit();`;
  const program = fileURLToPath(await fromSource(pathToFileURL(scratchFile('main.mjs', main))));
  const jobFile = scratchFile('job.json', job);
  const resultFile = join(dirname(jobFile), 'result.json');
  const { status, stderr } = spawnSync(process.execPath, [program, jobFile, resultFile], {
    env: { ...process.env, ...env, TMPDIR: scratchFolder() },
    encoding: 'utf8',
    timeout: PATIENCE_MS,
    killSignal: 'SIGKILL',
    maxBuffer: 1 << 28,
  });
  if (status !== 0) throw new Error(`it hung or crashed after this:\n${stderr.slice(-2000)}`);
  return JSON.parse(readFileSync(resultFile, 'utf8'));
}
