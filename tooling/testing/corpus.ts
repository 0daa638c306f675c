import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { TestContext } from 'vitest';

/** The folder of reference data, if SERVICECUT_CORPUS names one. */
export function corpusFolder(): string | undefined {
  const folder = process.env.SERVICECUT_CORPUS;
  return folder && existsSync(folder) ? folder : undefined;
}

/** Skips a test whose prerequisite is missing, and says why. In a CI that has the reference data, that is a failure. */
export function skipUnless(context: TestContext, present: unknown, reason: string): void {
  if (present) return;
  if (process.env.CI === 'true' && corpusFolder()) {
    throw new Error(`${reason}, and a CI that has the reference data may not skip tests`);
  }
  context.skip(reason);
}

/** A path in the folder of public data and right answers, which is not part of this project. */
export function corpusPath(context: TestContext, ...parts: string[]): string {
  const folder = corpusFolder() ?? '';
  skipUnless(context, folder, 'SERVICECUT_CORPUS does not name the reference data folder');
  return join(folder, ...parts);
}

export function expectedJson<Value>(context: TestContext, name: string): Value {
  return JSON.parse(readFileSync(corpusPath(context, 'expected', name), 'utf8'));
}

export function expectedRows(context: TestContext, name: string): Record<string, string>[] {
  const [header, ...rows] = readFileSync(corpusPath(context, 'expected', name), 'utf8')
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(','));
  return rows.map((row) => Object.fromEntries(header.map((column, at) => [column, row[at]])));
}
