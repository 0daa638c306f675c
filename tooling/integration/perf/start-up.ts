import { execFileSync } from 'node:child_process';
import { entryOf } from '../../testing/commands.js';
import { type Figure, medians, ms, timed } from './measure.js';

export async function* startUpSuite(): AsyncIterable<Figure> {
  const node = (...args: string[]): (() => Promise<number>) => timed(() => execFileSync(process.execPath, args));
  const { bare, ...helps } = await medians(
    {
      bare: node('-e', '0'),
      plan: node(entryOf('plan'), '--help'),
      verify: node(entryOf('verify'), '--help'),
      bench: node(entryOf('bench'), '--help'),
    },
    21,
  );
  const slowest = Math.max(...Object.values(helps));
  yield {
    what: "The slowest command's `--help` ÷ bare Node",
    value: slowest / bare,
    atMost: 2,
    note: `${ms(slowest)} ÷ ${ms(bare)}`,
  };
}
