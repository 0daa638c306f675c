import { solveInPlace } from './in-place.js';
import { solveOnThread } from './on-thread.js';
import type { Program, Solution } from './program.js';
import { scale, scaleBack } from './scale.js';

export { dualBound } from './dual-bound.js';
export type { Program, Row, Solution } from './program.js';

/** About as long as a timer can wait. */
const MOST_SECONDS = 2e6;

/**
 * Solves a program, or returns the best found after this many seconds, or by the time that HiGHS failed.
 * `signal` brings the time limit forward, where HiGHS has a thread of its own.
 */
export async function solve(program: Program, seconds: number, signal?: AbortSignal): Promise<Solution> {
  const limit = Math.min(MOST_SECONDS, Math.max(0.01, seconds));
  const scaled = scale(program);
  return scaleBack(scaled, await (solveOnThread(scaled.program, limit, signal) ?? solveInPlace(scaled.program, limit)));
}
