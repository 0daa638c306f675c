// The 96 bytes with which both kinds of frame begin. The layout is in docs/reference/benchmark-folder.md.
import { ServicecutError } from '@servicecut/errors';
import { validateStream } from '@servicecut/replay-monoid';
import { fault } from './faults.js';
import { type Frame, SAMPLE_COUNT } from './frame.js';

export const FIELD_BYTES = 96;
/** "FRM3", read as a little-endian word. */
const TAG = 0x334d5246;

export type Fields = Omit<Frame, 'packetImpact' | 'byteImpact' | 'samples'>;

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function writeWords(view: DataView, at: number, words: ArrayLike<bigint>): void {
  for (let word = 0; word < words.length; word++) view.setBigUint64(at + 8 * word, words[word], true);
}

export function readWords(view: DataView, at: number, count: number): BigUint64Array {
  const words = new BigUint64Array(count);
  for (let word = 0; word < count; word++) words[word] = view.getBigUint64(at + 8 * word, true);
  return words;
}

export function writeFields(view: DataView, frame: Frame): void {
  const { scenario, replicate, blocks, redundancy, resident, seed, from, packets } = frame;
  validateStream(frame, frame);
  const narrow = [TAG, scenario, replicate, blocks, redundancy, Math.round(resident * 1e6)];
  const { bytes, fingerprintXor, fingerprintSum, oneParentBytes, impactGroups } = frame;
  const wide = [
    seed,
    from,
    from + packets,
    packets,
    bytes,
    fingerprintXor,
    fingerprintSum,
    oneParentBytes,
    impactGroups,
  ];
  if (narrow.some((value) => value !== value >>> 0) || wide.some((value) => value !== BigInt.asUintN(64, value))) {
    throw new ServicecutError(
      'bad-argument',
      'a field of the frame, or the end of its interval, does not fit its width',
    );
  }
  if (
    frame.packetImpact.length !== blocks ||
    frame.byteImpact.length !== blocks ||
    frame.samples.length !== SAMPLE_COUNT
  ) {
    throw new ServicecutError(
      'bad-argument',
      `a frame needs ${blocks} impacts of each kind and ${SAMPLE_COUNT} samples`,
    );
  }
  for (const [at, value] of narrow.entries()) view.setUint32(4 * at, value, true);
  writeWords(view, 24, wide);
}

/** Checks every field that sizes the frame, so that nothing is allocated on a damaged one's word. */
export function readFields(view: DataView): Fields {
  const [tag, scenario, replicate, blocks, redundancy, ppm] = [0, 4, 8, 12, 16, 20].map((at) =>
    view.getUint32(at, true),
  );
  const [seed, from, end, packets, bytes, fingerprintXor, fingerprintSum, oneParentBytes, impactGroups] = readWords(
    view,
    24,
    9,
  );
  if (tag !== TAG) fault('frame-fields', 'a frame does not start with its tag');
  if (end - from !== packets) fault('frame-fields', `the interval ${from} to ${end} does not hold ${packets} packets`);
  const stream = { blocks, redundancy, resident: ppm / 1e6, seed, from, packets };
  try {
    validateStream(stream, stream);
  } catch (error) {
    if (error instanceof ServicecutError) fault('frame-fields', `a frame's ${error.place}: ${error.problem}`);
    throw error;
  }
  return { ...stream, bytes, fingerprintXor, fingerprintSum, oneParentBytes, scenario, replicate, impactGroups };
}
