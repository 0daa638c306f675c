// Running out of memory. V8 aborts a process whose heap is full, and only another process can explain that.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { constants } from 'node:os';
import { createInterface } from 'node:readline';
import { getHeapStatistics } from 'node:v8';
import { statOf } from './stat-of.js';

const WATCHED = 'SERVICECUT_WATCHED';
const SMALL_HEAP_BYTES = 2 ** 30;
/** Heap for each byte of a network. JSON takes about 3, and an edge list about 20. */
const HEAP_PER_BYTE = 30;
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** The first line of what V8 prints as it aborts. */
const CRASH_REPORT = /^(<--- Last few GCs|FATAL ERROR:|#$|terminate called)/;
const ALLOCATION_FAILURE = /out of memory|allocation failed|could not allocate|\bOOM\b|bad_alloc/i;

function addressSpaceIsCapped(): boolean {
  try {
    return /^Max address space +\d/m.test(readFileSync('/proc/self/limits', 'utf8'));
  } catch {
    return false;
  }
}

function sizeOf(path: string): number {
  try {
    return Number(statOf(path).size);
  } catch {
    return 0;
  }
}

/** Whether an error, or a crash report, says that memory could not be had. */
export function isOutOfMemory(failure: unknown): boolean {
  return ALLOCATION_FAILURE.test(String(failure));
}

export function outOfMemoryMessage(failure: unknown): string {
  if (/heap out of memory/.test(String(failure))) {
    const limit = Math.round(getHeapStatistics().heap_size_limit / 2 ** 20);
    const fix = `Allow more with NODE_OPTIONS=--max-old-space-size=${4 * limit}, or use a smaller input`;
    return `this needs more memory than Node's heap of ${limit} MiB. ${fix}.`;
  }
  return addressSpaceIsCapped()
    ? 'there is not enough memory under "ulimit -v". Lift that limit: threads and WebAssembly reserve far more than they use.'
    : 'there is not enough memory. Use a smaller input, or ask for less at once.';
}

/** Whether memory is so tight that a second process is worth its start-up time. `inputs` are those read whole. */
export function needsWatching(inputs: readonly string[]): boolean {
  // A child would not inherit the descriptor behind a shell's <(...).
  if (process.env[WATCHED] || process.argv.some((argument) => /\/(dev|proc\/self)\/fd\//.test(argument))) return false;
  // A debugger, profiler or preloaded module is meant for the process that does the work.
  if (process.execArgv.some((flag) => /^(-r$|--(import|require|inspect|prof|cpu-prof|heap-prof))/.test(flag)))
    return false;
  const wanted = HEAP_PER_BYTE * inputs.reduce((sum, path) => sum + sizeOf(path), 0);
  return getHeapStatistics().heap_size_limit < Math.max(SMALL_HEAP_BYTES, wanted) || addressSpaceIsCapped();
}

/** Runs this command again in a child, and ends as that does, but with `failure` and a message if memory ran out. */
export async function runWatched(failure: number): Promise<never> {
  const child = spawn(process.execPath, [...process.execArgv, ...process.argv.slice(1)], {
    env: { ...process.env, [WATCHED]: '1' },
    stdio: ['inherit', 'inherit', 'pipe'],
  });
  for (const name of SIGNALS) process.on(name, () => child.kill(name));
  let crashReport = '';
  createInterface({ input: child.stderr }).on('line', (line) => {
    if (crashReport || CRASH_REPORT.test(line)) crashReport += `${line}\n`;
    else if (line !== '') console.error(line);
  });
  const [code, signal] = (await once(child, 'close')) as [number | null, NodeJS.Signals];
  if (code !== 0 && isOutOfMemory(crashReport)) {
    console.error(`error: ${outOfMemoryMessage(crashReport)}`);
    process.exit(failure);
  }
  process.stderr.write(crashReport);
  process.exit(code ?? 128 + constants.signals[signal]);
}
