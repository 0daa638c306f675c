// The paper cited here is "Service-Cut Certificates for Aligned Eviction in Tiered Cache Networks".
import { badArgument, ServicecutError } from '@servicecut/errors';
import { checkObject, checkShape } from '@servicecut/errors/internal';

/** Everything that decides a packet stream. */
export interface Scenario {
  /** A power of two from 2 to 2^20. The lower half is hot, and draws 90% of the routes. */
  readonly blocks: number;
  /** Routes drawn for each packet, 1 to 64. */
  readonly redundancy: number;
  /** The share of each half that is resident, in whole parts per million. */
  readonly resident: number;
  /** Below 2^64. */
  readonly seed: bigint;
}

/** The packets with counters from `from` up to, but not including, `from + packets`. */
export interface Interval {
  readonly from: bigint;
  readonly packets: bigint;
}

const COUNTERS = 1n << 64n;
/** Appendix A.2: with at most 1,500 bytes a packet, no 64-bit total can overflow. */
export const MOST_PACKETS: bigint = (COUNTERS - 1n) / 1500n;
const MOST_BLOCKS = 2 ** 20;
const MOST_REDUNDANCY = 64;

export function residentPpm({ resident }: Scenario): number {
  return Math.round(resident * 1e6);
}

function expect(holds: boolean, place: string, expected: string, found: unknown, fix?: string): void {
  if (!holds) throw badArgument(place, expected, found, fix);
}

function isUnsigned64(value: bigint): boolean {
  return typeof value === 'bigint' && value >= 0n && value < COUNTERS;
}

/**
 * Refuses a scenario or interval that is out of range, or whose totals could overflow.
 *
 * @example
 * ```js
 * import { validateStream } from '@servicecut/replay-monoid';
 *
 * try {
 *   validateStream({ blocks: 1000, redundancy: 2, resident: 0.7, seed: 1n }, { from: 0n, packets: 100n });
 * } catch (error) {
 *   console.log(error.fix); // => The nearest is 1024
 * }
 * ```
 */
export function validateStream(scenario: Scenario, interval: Interval): void {
  checkShape('scenario', scenario, { resident: 'numeric' });
  checkObject('interval', interval);
  const { from, packets } = interval;
  const { blocks, redundancy, resident, seed } = scenario;
  const nearest = 2 ** Math.round(Math.log2(Math.min(Math.max(Number(blocks) || 2, 2), MOST_BLOCKS)));
  expect(blocks === nearest, 'blocks', `a power of two from 2 to ${MOST_BLOCKS}`, blocks, `The nearest is ${nearest}`);
  const routes = Number.isInteger(redundancy) && redundancy >= 1 && redundancy <= MOST_REDUNDANCY;
  expect(routes, 'redundancy', `a whole number from 1 to ${MOST_REDUNDANCY}`, redundancy);
  const share = resident >= 0 && resident <= 1 && Math.abs(resident * 1e6 - residentPpm(scenario)) < 1e-6;
  expect(share, 'resident', 'a fraction from 0 to 1 with at most six decimals', resident, 'Write 70% as 0.7');
  expect(isUnsigned64(seed), 'seed', 'an unsigned 64-bit integer', seed);
  expect(isUnsigned64(from), 'from', 'an unsigned 64-bit integer', from);
  expect(typeof packets === 'bigint' && packets >= 0n, 'packets', 'an integer that is not negative', packets);
  if (packets > MOST_PACKETS) {
    throw new ServicecutError('limit', `${packets} packets could overflow a 64-bit byte total`, {
      place: 'packets',
      fix: `Use at most ${MOST_PACKETS}`,
    });
  }
  expect(
    from + packets <= COUNTERS,
    'packets',
    'counters that end by 2^64',
    from + packets,
    'Start earlier, or use fewer',
  );
}
