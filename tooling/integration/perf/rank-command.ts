import { closeSync, openSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { entryOf, runApp } from '../../testing/commands.js';
import { drawTiered } from '../../testing/shapes.js';
import { type Figure, median, medians, ms, runNode, timed, workPath } from './measure.js';

const MILLION = 1_000_000;
const ENTRIES_PER_WRITE = 10_000;

/** Writes what `JSON.stringify(tiered(locations))` would give, were a string allowed to be that long. */
export function writeTiered(path: string, locations: number): string {
  const file = openSync(path, 'w');
  const ignored = { push: (): void => {} };
  writeFileSync(file, '{"version":1,"origin":"origin"');
  for (const list of ['locations', 'links', 'demands']) {
    const entries: unknown[] = [];
    let before = `,"${list}":[`;
    const flush = (): void => {
      writeFileSync(file, before + JSON.stringify(entries.splice(0)).slice(1, -1));
      before = ',';
    };
    const push = (entry: unknown): void => {
      if (entries.length === ENTRIES_PER_WRITE) flush();
      entries.push(entry);
    };
    drawTiered({ locations: ignored, links: ignored, demands: ignored, [list]: { push } }, locations);
    flush();
    writeFileSync(file, ']');
  }
  writeFileSync(file, '}');
  closeSync(file);
  return path;
}

const COMMANDS = { rank: '`rank`', certify: '`rank --certificate`', verify: '`servicecut-verify`' };
type Command = keyof typeof COMMANDS;

/** A network's file, a timed job for each command on it, and the most memory that each has taken so far. */
function commandsOn(locations: number): {
  file: string;
  jobs: Record<Command, () => Promise<number>>;
  peak: Record<Command, number>;
} {
  const file = writeTiered(workPath(`tiered-${locations}.json`), locations);
  const proof = workPath(`proof-${locations}.json`);
  const peak = { rank: 0, certify: 0, verify: 0 };
  const job = (command: Command, ...args: string[]): (() => Promise<number>) =>
    timed(() => {
      peak[command] = Math.max(peak[command], runNode(...args));
    });
  const rank = [entryOf('plan'), 'rank', file, '--json'];
  const jobs = {
    rank: job('rank', ...rank),
    certify: job('certify', ...rank, '--certificate', proof),
    verify: job('verify', entryOf('verify'), proof),
  };
  return { file, jobs, peak };
}

function ratio(what: string, taken: number, base: number, atMost: number): Figure {
  return { what, value: taken / base, atMost, note: `${ms(taken)} ÷ ${ms(base)}` };
}

export async function* rankCommandSuite(): AsyncIterable<Figure> {
  const { file, jobs, peak } = commandsOn(MILLION);
  const parse = timed(() => runNode('-e', 'JSON.parse(fs.readFileSync(process.argv[1], "utf8"))', file));
  const time = await medians({ parse, ...jobs, small: commandsOn(MILLION / 10).jobs.rank }, 3);
  yield ratio('`rank` on 1,000,000 locations ÷ read and JSON.parse', time.rank, time.parse, 0.6);
  yield ratio('The same with `--certificate` ÷ read and JSON.parse', time.certify, time.parse, 1);
  yield ratio('`servicecut-verify` on that certificate ÷ read and JSON.parse', time.verify, time.parse, 1);
  yield ratio('`rank` on 1,000,000 ÷ on 100,000', time.rank, time.small, 15);
  yield { what: 'Peak MB of `rank` on 1,000,000', value: peak.rank, atMost: 350 };
  yield { what: 'Peak MB of `rank --certificate` on 1,000,000', value: peak.certify, atMost: 1500 };
  yield { what: 'Peak MB of `servicecut-verify` on that certificate', value: peak.verify };
}

/** It needs 3 GB of disk. Each command runs once on the large network, between runs on the small one. */
export async function* tenMillionSuite(): AsyncIterable<Figure> {
  const [small, large] = [MILLION, 10 * MILLION].map(commandsOn);
  const megabytes = Math.round(statSync(large.file).size / 1e6);
  for (const [command, name] of Object.entries(COMMANDS) as [Command, string][]) {
    const job = small.jobs[command];
    const [first, taken, ...others] = [await job(), await large.jobs[command](), await job(), await job()];
    yield ratio(`${name} on 10,000,000 locations ÷ on 1,000,000`, taken, median([first, ...others]), 15);
    yield {
      what: `Peak MB of ${name} on 10,000,000`,
      value: large.peak[command],
      note: `a network of ${megabytes} MB`,
    };
  }
  truncateSync(large.file, 2 ** 31 + 1);
  const refusal = timed(() => {
    const { stderr } = runApp('plan', ['rank', large.file]);
    if (!stderr.includes('holds more than 2 GiB')) throw new Error(`it was not refused for its size: ${stderr}`);
  });
  yield { what: 'Milliseconds to refuse a file past 2 GiB', value: await refusal(), atMost: 1000 };
}
