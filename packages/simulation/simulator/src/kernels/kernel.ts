import { badArgument } from '@servicecut/errors';
import type { TraceBatch } from '../trace.js';

/**
 * A policy written again for one job: replaying reads in a cache that counts objects. It takes a batch at a time, and
 * follows no linked lists, so a request costs about one random access. Its misses must equal the policy's own.
 */
export interface Kernel {
  /** Replays at most {@link AT_A_TIME} requests, and adds to the counts of misses and bytes. */
  add(ids: Int32Array, sizes: Float64Array | undefined, counts: Counts): void;
}

const MOST_IDS = 2 ** 30;

/** A number above all the ids, and at most twice the largest. */
export function boundOf(ids: Int32Array): number {
  let bits = 0;
  for (let at = 0; at < ids.length; at++) bits |= ids[at];
  if (bits >= 0 && bits < MOST_IDS && ids instanceof Int32Array) return bits + 1;
  const wrong = ids.findIndex((id) => !(Number.isInteger(id) && id >= 0 && id < MOST_IDS));
  if (wrong < 0) return bits + 1;
  const expected = `a whole number from 0, and below ${MOST_IDS}`;
  throw badArgument('id', expected, ids[wrong], 'Number the keys in order of appearance');
}

export type Counts = Record<'requests' | 'misses' | 'bytes' | 'byteMisses', number>;

/** Short calls are compiled whole, where a long loop is compiled in mid-run, and worse. */
export const AT_A_TIME = 1024;

export function replayOn(kernel: Kernel, { ids, sizes }: TraceBatch): Counts {
  const counts = { requests: ids.length, misses: 0, bytes: 0, byteMisses: 0 };
  for (let from = 0; from < ids.length; from += AT_A_TIME)
    kernel.add(ids.subarray(from, from + AT_A_TIME), sizes?.subarray(from, from + AT_A_TIME), counts);
  return counts;
}
