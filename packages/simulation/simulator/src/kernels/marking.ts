import { AT_A_TIME, boundOf, type Counts, type Kernel } from './kernel.js';

const touched = new Int32Array(1);

/** Reads each id's entry and no more. Nothing waits for these reads, so their cache misses overlap. */
export function prefetch(entries: Int32Array | Uint8Array, ids: Int32Array): void {
  let bits = 0;
  for (let at = 0; at < ids.length; at++) bits |= entries[ids[at]];
  // Stored, so that the reads are not optimised away.
  touched[0] = bits;
}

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

/** A kernel that only says which requests miss. */
export abstract class MarkingKernel implements Kernel {
  readonly #missed = new Uint8Array(AT_A_TIME);

  add(ids: Int32Array, sizes: Float64Array | undefined, counts: Counts): void {
    this.reserve(boundOf(ids));
    counts.misses += this.run(ids, this.#missed.fill(0));
    if (sizes) addBytes(sizes, this.#missed, counts);
  }

  /** Ids below `count` may be used from now on. */
  protected abstract reserve(count: number): void;

  /** Marks the misses with 1 in `missed`, and gives their count. */
  protected abstract run(ids: Int32Array, missed: Uint8Array): number;
}
