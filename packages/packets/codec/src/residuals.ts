// Appendix A.4: resident coordinates only, as ZigZag LEB128 differences from the median of their class.
// The paper cited here is "Service-Cut Certificates for Aligned Eviction in Tiered Cache Networks".
import type { ResidencyIndex } from '@servicecut/replay-monoid';
import { fault } from './faults.js';

/** A difference of two 64-bit values takes 65 bits once its sign is folded in. */
const LONGEST_NUMBER = 10;

export interface Residuals {
  /** Hot, then cold. */
  readonly medians: readonly bigint[];
  readonly payload: Uint8Array;
}

function lowerMedian(vector: BigUint64Array, residency: ResidencyIndex, firstBlock: number): bigint {
  const values = new BigUint64Array(residency.residents);
  for (let block = firstBlock, count = 0; count < values.length; block++) {
    if (residency.has(block)) values[count++] = vector[block];
  }
  return values.length === 0 ? 0n : values.sort()[(values.length - 1) >> 1];
}

/** Undefined where the fixed-width vector is no longer, or has a count on a block that is not resident. */
export function encodeResiduals(vector: BigUint64Array, residency: ResidencyIndex): Residuals | undefined {
  const medians = [0, residency.half].map((firstBlock) => lowerMedian(vector, residency, firstBlock));
  const payload = new Uint8Array(vector.byteLength + LONGEST_NUMBER);
  let length = 0;
  for (let block = 0; block < vector.length; block++) {
    if (!residency.has(block)) {
      if (vector[block] !== 0n) return undefined;
      continue;
    }
    const difference = vector[block] - medians[block < residency.half ? 0 : 1];
    let rest = difference >= 0n ? 2n * difference : -2n * difference - 1n;
    for (; rest > 0x7fn; rest >>= 7n) payload[length++] = Number(rest & 0x7fn) | 0x80;
    payload[length++] = Number(rest);
    if (length >= vector.byteLength) return undefined;
  }
  return { medians, payload: payload.subarray(0, length) };
}

export function decodeResiduals({ medians, payload }: Residuals, residency: ResidencyIndex): BigUint64Array {
  const vector = new BigUint64Array(2 * residency.half);
  let at = 0;
  for (let block = 0; block < vector.length; block++) {
    if (!residency.has(block)) continue;
    let folded = 0n;
    for (let size = 0, byte = 0x80; byte >= 0x80; size++) {
      if (at === payload.length || size === LONGEST_NUMBER)
        fault('payload', `the number for block ${block} does not end`);
      byte = payload[at++];
      if (byte === 0 && size > 0) fault('payload', `the number for block ${block} is padded`);
      folded |= BigInt(byte & 0x7f) << BigInt(7 * size);
    }
    const value = medians[block < residency.half ? 0 : 1] + ((folded >> 1n) ^ -(folded & 1n));
    vector[block] = value;
    if (vector[block] !== value) fault('payload', `the count of block ${block} is out of range`);
  }
  if (at < payload.length) fault('payload', 'bytes are left over after the last resident block');
  if (residency.residents === 0 && medians.some(Boolean)) fault('payload', 'an empty class has a median');
  return vector;
}
