// Runs in a child process.
import { mkdtempSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { format } from 'node:util';

/** What each public entry exports, by its specifier. */
export type Libraries = Record<string, Record<string, unknown>>;

const AsyncFunction = (async (): Promise<void> => {}).constructor as FunctionConstructor;

/** Runs a module's text in an empty folder, and gives what it prints. */
export async function runProgram(libraries: Libraries, program: string): Promise<string> {
  const body = program
    .replace(/^import (\w+) from/gm, 'import { default: $1 } from')
    .replace(/^import (\{.*\}) from (.*);$/gm, 'const $1 = await load($2);');
  const printed: string[] = [];
  const log = (...values: unknown[]): number => printed.push(format(...values));
  const load = (specifier: string): unknown => libraries[specifier] ?? import(specifier);
  process.chdir(mkdtempSync(join(tmpdir(), 'example-')));
  await new AsyncFunction('load', 'console', `'use strict';${body}`)(load, { log });
  return printed.join('\n').trimEnd();
}

export default async function runExamples(
  libraries: Libraries,
  programs: readonly string[],
): Promise<{ printed: string[]; exported: string[] }> {
  const printed: string[] = [];
  for (const program of programs) {
    writeSync(2, program);
    printed.push(await runProgram(libraries, program).catch((error) => `It threw ${error}`));
  }
  const exported = Object.entries(libraries).flatMap(([specifier, library]) =>
    Object.keys(library).flatMap((name) => (typeof library[name] === 'function' ? `${specifier} ${name}` : [])),
  );
  return { printed, exported };
}
