import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export type Shell = (command: string, ...args: string[]) => string;

/** Runs programs in a folder as a user would, without the settings that pnpm hands its scripts. Throws on failure. */
export function shellIn(cwd: string, settings: Record<string, string> = {}): Shell {
  const fromScript =
    /^(npm_(package|lifecycle|execpath|command|config_(user_agent|verify|manage|shell|frozen))|node_path)/i;
  const inherited = Object.entries(process.env).filter(([name]) => !fromScript.test(name));
  const env = { ...Object.fromEntries(inherited), NO_COLOR: '1', ...settings };
  return (command, ...args) => {
    const { status, stdout, stderr, error } = spawnSync(command, args, { cwd, env, encoding: 'utf8' });
    if (status !== 0) throw new Error(`${command} ${args.join(' ')} failed:\n${error ?? stdout + stderr}`);
    return stdout;
  };
}

/** An empty project outside the checkout. */
export function emptyProject(): string {
  const folder = mkdtempSync(join(tmpdir(), 'servicecut-install-'));
  writeFileSync(join(folder, 'package.json'), '{ "private": true, "type": "module" }\n');
  return folder;
}

export function install(shell: Shell, ...specifiers: string[]): void {
  shell('npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', ...specifiers);
}

export function remove(folder: string): void {
  rmSync(folder, { recursive: true, force: true });
}
