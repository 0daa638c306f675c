import { type SpawnSyncReturns, spawnSync } from 'node:child_process';
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { type App, entryOf, ROOT } from './commands.js';
import { scratchFolder } from './scratch.js';

const COMMANDS: Record<string, App> = {
  servicecut: 'plan',
  'servicecut-bench': 'bench',
  'servicecut-verify': 'verify',
};

/** A shell in a scratch folder that has the three commands, every package, and docs/examples. */
export function playground(): (script: string, input?: string) => SpawnSyncReturns<string> {
  const cwd = scratchFolder();
  mkdirSync(join(cwd, 'bin'));
  for (const [name, app] of Object.entries(COMMANDS)) {
    writeFileSync(join(cwd, 'bin', name), `#!/bin/sh\nexec node '${entryOf(app)}' "$@"\n`, { mode: 0o755 });
  }
  symlinkSync(join(ROOT, 'docs'), join(cwd, 'docs'));
  symlinkSync(join(ROOT, 'tooling/integration/node_modules'), join(cwd, 'node_modules'));
  const env = { ...process.env, NO_COLOR: '1', PATH: join(cwd, 'bin') + delimiter + process.env.PATH };
  return (script, input) => spawnSync('bash', ['-c', script], { cwd, env, input, encoding: 'utf8' });
}
