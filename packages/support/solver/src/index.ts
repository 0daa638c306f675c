// HiGHS looks at its clock only between steps, and one step can take a minute: on stn135, a limit of 7 s ran for 74.
// So in Node it runs on a thread that can be stopped. Either way it loads only when first needed.
import type { Worker } from 'node:worker_threads';
import type { Highs } from 'highs';
import type { Program, Solution } from './program.js';
import { runHighs, startHighs } from './run-highs.js';
import workerSource from './worker.ts?script';

export type { Program, Row, Solution } from './program.js';

/** How long HiGHS gets to stop by itself. */
const GRACE_MS = 250;
/** About as long as a timer can wait. */
const MOST_SECONDS = 2e6;

let idle: Worker | undefined;
let onThisThread: Promise<Highs> | undefined;

function startThread(): Worker | undefined {
  try {
    const { Worker } = process.getBuiltinModule('node:worker_threads');
    return new Worker(workerSource, { eval: true, workerData: import.meta.resolve('highs'), execArgv: [] }).on(
      'error',
      () => {},
    );
  } catch {
    // A browser, or a bundle in which HiGHS has no address of its own.
    return undefined;
  }
}

function solveOnThread(worker: Worker, program: Program, seconds: number): Promise<Solution> {
  let found: Solution = { status: 'stopped', bound: Number.NEGATIVE_INFINITY };
  return new Promise((resolve, reject) => {
    const finish = (reusable: boolean): void => {
      clearTimeout(timer);
      worker.off('message', onMessage).off('error', onError).unref();
      if (reusable && !idle) idle = worker;
      else void worker.terminate();
      resolve(found);
    };
    const onMessage = (news: Partial<Solution>): void => {
      found = { ...found, ...news };
      if (news.status) finish(true);
    };
    const onError = (error: Error): void => {
      reject(error);
      finish(false);
    };
    const timer = setTimeout(finish, 1000 * seconds + GRACE_MS, false);
    worker
      .on('message', onMessage)
      .on('error', onError)
      .postMessage({ program, until: Date.now() + 1000 * seconds });
  });
}

/** Solves a program, or returns the best found after this many seconds. */
export async function solve(program: Program, seconds: number): Promise<Solution> {
  const limit = Math.min(MOST_SECONDS, Math.max(0.01, seconds));
  const worker = idle ?? startThread();
  idle = undefined;
  if (worker) return solveOnThread(worker, program, limit);
  onThisThread ??= import('highs').then(startHighs);
  return runHighs(await onThisThread, program, limit, () => {});
}
