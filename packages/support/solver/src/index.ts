import { checkShape } from '@servicecut/errors/internal';
import { solveInPlace } from './in-place.js';
import { solveOnThread } from './on-thread.js';
import { PROGRAM, type Program, type Solution } from './program.js';
import { scale, scaleBack } from './scale.js';

export { dualBound } from './dual-bound.js';
export type { Program, Row, Solution } from './program.js';

/** About as long as a timer can wait. */
const MOST_SECONDS = 2e6;

/**
 * Solves a program, or returns the best found after this many seconds, or by the time that HiGHS failed.
 * `signal` brings the time limit forward, where HiGHS has a thread of its own.
 *
 * @example
 * ```js
 * import { solve } from '@servicecut/solver';
 *
 * // Minimise 3x + 2y, with x + y at least 1, and each 0 or 1. Allow 10 seconds.
 * const program = { cost: [3, 2], upper: [1, 1], integers: 2, rows: [{ columns: [0, 1], lower: 1 }] };
 * const { status, values } = await solve(program, 10);
 * console.log(status, [...values]); // => optimal [ 0, 1 ]
 * ```
 */
export async function solve(program: Program, seconds: number, signal?: AbortSignal): Promise<Solution> {
  checkShape('program', program, PROGRAM);
  checkShape('seconds', seconds, 'numeric');
  checkShape('options', { signal }, { 'signal?': 'signal' });
  const limit = Math.min(MOST_SECONDS, Math.max(0.01, seconds));
  const scaled = scale(program);
  return scaleBack(scaled, await (solveOnThread(scaled.program, limit, signal) ?? solveInPlace(scaled.program, limit)));
}
