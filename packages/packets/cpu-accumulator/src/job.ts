import type { Interval, Scenario } from '@servicecut/replay-monoid';

/** What each thread is sent. Threads claim slices in order, so those that are done always form a prefix. */
export interface Job {
  readonly scenario: Scenario;
  readonly interval: Interval;
  readonly slice: number;
  /** Shared: the packets claimed so far, and whether to stop. */
  readonly control: BigInt64Array;
}

export const CLAIMED = 0;
export const STOP = 1;
