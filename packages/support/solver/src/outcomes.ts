import type { Solution } from './program.js';

export const NO_BOUND: number = Number.NEGATIVE_INFINITY;

export function stopped(reason: Solution['reason']): Solution {
  return { status: 'stopped', reason, bound: NO_BOUND };
}

/** Bounds from before a failure are withdrawn, since a caller cannot check them as it can values. */
export function failed(cause: unknown): Solution {
  return { ...stopped('failed'), failure: cause instanceof Error ? cause.message : String(cause) };
}

/** A message from the thread. The last one says whether the thread may be used again. */
export interface News {
  readonly found: Partial<Solution>;
  readonly reusable?: boolean;
}
