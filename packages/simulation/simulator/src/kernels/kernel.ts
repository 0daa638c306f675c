import { badArgument } from '@servicecut/errors';
import type { TraceBatch } from '../trace.js';

/**
 * A policy written again for one job: replaying reads in a cache that counts objects. It takes a batch at a time, and
 * follows no linked lists, so a request costs about one random access. Its misses must equal the policy's own.
 */
export interface Kernel {
  /** Ids below `count` may be used from now on. */
  reserve(count: number): void;
  /** Marks the misses with 1 in `missed`, which is as long as the ids, and gives their count. */
  run(ids: Int32Array, missed: Uint8Array): number;
}

const touched = new Int32Array(1);

/** Reads each id's entry and no more. Nothing waits for these reads, so their cache misses overlap. */
export function prefetch(entries: Int32Array | Uint8Array, ids: Int32Array): void {
  let bits = 0;
  for (let at = 0; at < ids.length; at++) bits |= entries[ids[at]];
  // Stored, so that the reads are not optimised away.
  touched[0] = bits;
}

const MOST_IDS = 2 ** 30;

/** A number above all the ids, and at most twice the largest. */
function boundOf(ids: Int32Array): number {
  let bits = 0;
  for (let at = 0; at < ids.length; at++) bits |= ids[at];
  if (bits >= 0 && bits < MOST_IDS && ids instanceof Int32Array) return bits + 1;
  const wrong = ids.findIndex((id) => !(Number.isInteger(id) && id >= 0 && id < MOST_IDS));
  if (wrong < 0) return bits + 1;
  const expected = `a whole number from 0, and below ${MOST_IDS}`;
  throw badArgument('id', expected, ids[wrong], 'Number the keys in order of appearance');
}

export type Counts = Record<'requests' | 'misses' | 'bytes' | 'byteMisses', number>;

function addBytes(sizes: Float64Array, missed: Uint8Array, counts: Counts): void {
  let bytes = 0;
  let byteMisses = 0;
  for (let at = 0; at < sizes.length; at++) {
    bytes += sizes[at];
    byteMisses += sizes[at] * missed[at];
  }
  counts.bytes += bytes;
  counts.byteMisses += byteMisses;
}

/** Short calls are compiled whole, where a long loop is compiled in mid-run, and worse. */
export const AT_A_TIME = 1024;

export function replayOn(kernel: Kernel, { ids, sizes }: TraceBatch): Counts {
  const counts = { requests: ids.length, misses: 0, bytes: 0, byteMisses: 0 };
  const flags = new Uint8Array(AT_A_TIME);
  for (let from = 0; from < ids.length; from += AT_A_TIME) {
    const some = ids.subarray(from, from + AT_A_TIME);
    const missed = flags.subarray(0, some.length).fill(0);
    kernel.reserve(boundOf(some));
    counts.misses += kernel.run(some, missed);
    if (sizes) addBytes(sizes.subarray(from, from + AT_A_TIME), missed, counts);
  }
  return counts;
}
