import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import type { Reporter, TestModule } from 'vitest/node';
import { ROOT } from '../commands.js';

interface Tally {
  passed: number;
  readonly failed: string[];
  /** The reason for each. */
  readonly skipped: string[];
  readonly seconds: number;
  readonly ended: number;
}

export const tallyPath = (folder: string): string => join(folder, '.vitest/tally.json');

/** Leaves the outcome of a package's tests in a file, which Turbo caches with the run. */
export const tallyReporter: Reporter = {
  onTestRunEnd(modules: readonly TestModule[], errors: readonly { message: string }[]): void {
    const failed = errors.map(({ message }) => `unhandled error: ${message}`);
    const tally: Tally = { passed: 0, failed, skipped: [], seconds: process.uptime(), ended: Date.now() };
    for (const module of modules) {
      const file = relative(ROOT, module.moduleId);
      const before = failed.length;
      for (const test of module.children.allTests()) {
        const result = test.result();
        if (result.state === 'passed') tally.passed++;
        else if (result.state === 'skipped') tally.skipped.push(result.note ?? `${file} does not run them here`);
        else failed.push(`${file} > ${test.fullName}`);
      }
      if (module.state() === 'failed' && failed.length === before) failed.push(file);
    }
    const path = tallyPath(process.cwd());
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, JSON.stringify(tally));
  },
};

/** A line for each package, then what was skipped and why, what failed, and the totals. */
export function summaryOf(folders: string[], started = 0): string {
  const rows: string[] = [];
  const failed: string[] = [];
  const reasons = new Map<string, string[]>();
  let [passed, skipped] = [0, 0];
  for (const folder of folders) {
    const name = relative(ROOT, folder);
    if (!existsSync(tallyPath(folder))) {
      rows.push(`  ${name.padEnd(38)} did not run`);
      continue;
    }
    const tally: Tally = JSON.parse(readFileSync(tallyPath(folder), 'utf8'));
    const time = tally.ended < started ? 'cached' : `${tally.seconds.toFixed(0)} s`;
    const notes = (['skipped', 'failed'] as const).map((kind) =>
      tally[kind].length ? `  ${tally[kind].length} ${kind}` : '',
    );
    rows.push(`  ${name.padEnd(38)}${String(tally.passed).padStart(5)} passed${time.padStart(8)}${notes.join('')}`);
    passed += tally.passed;
    skipped += tally.skipped.length;
    failed.push(...tally.failed);
    for (const reason of tally.skipped) reasons.set(reason, [...(reasons.get(reason) ?? []), basename(folder)]);
  }
  const skips = Array.from(
    reasons,
    ([reason, names]) => `Skipped ${names.length}: ${reason} (${[...new Set(names)].join(', ')})`,
  );
  const totals = `Tests: ${passed} passed, ${failed.length} failed, ${skipped} skipped`;
  return [...rows, '', ...skips, ...failed.map((name) => `Failed: ${name}`), totals].join('\n');
}
