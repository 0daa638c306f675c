import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { ROOT } from '../commands.js';

/** Runs a task, and says whether it passed. */
export function turbo(args: string[], env: NodeJS.ProcessEnv = {}): boolean {
  const program = createRequire(import.meta.url).resolve('turbo');
  const { status } = spawnSync(process.execPath, [program, 'run', ...args], {
    cwd: ROOT,
    env: { ...process.env, TURBO_TELEMETRY_DISABLED: '1', ...env },
    stdio: ['ignore', 'inherit', 'inherit'],
  });
  return status === 0;
}
