// AECODEC1 frames (Appendix A.4): the fields, four medians, two lengths, the payloads, sample metadata, and the
// SHA-256 of the AEIMPACT frame that they stand for.
// The paper cited here is "Service-Cut Certificates for Aligned Eviction in Tiered Cache Networks".
import { sha256 } from '@noble/hashes/sha2.js';
import { ResidencyIndex } from '@servicecut/replay-monoid';
import { CANONICAL } from './canonical.js';
import { fault } from './faults.js';
import { FIELD_BYTES, readFields, readWords, viewOf, writeWords } from './fields.js';
import { type Frame, SAMPLE_COUNT } from './frame.js';
import type { Layout } from './layout.js';
import { decodeResiduals, encodeResiduals } from './residuals.js';

const LENGTHS_AT = FIELD_BYTES + 32;
const HEAD_BYTES = LENGTHS_AT + 8;
const DIGEST_BYTES = 32;
const FIXED_BYTES = HEAD_BYTES + 8 * SAMPLE_COUNT + DIGEST_BYTES;
/** Set in a length when the payload is the vector at full width. */
const VERBATIM = 2 ** 31;

function payloadsOf(head: DataView): { length: number; verbatim: boolean }[] {
  const fullWidth = 8 * readFields(head).blocks;
  return [0, 4].map((at) => {
    const word = head.getUint32(LENGTHS_AT + at, true);
    if (word >= fullWidth && word !== VERBATIM + fullWidth) fault('payload', 'a payload has an impossible length');
    return { length: word % VERBATIM, verbatim: word >= VERBATIM };
  });
}

export const CODED: Layout = {
  magic: 'AECODEC1',
  headBytes: HEAD_BYTES,
  lengthOf: (head) => payloadsOf(head).reduce((total, { length }) => total + length, FIXED_BYTES),

  encode(frame: Frame): Uint8Array {
    const canonical = CANONICAL.encode(frame);
    const residency = new ResidencyIndex(frame);
    const bytes = new Uint8Array(FIXED_BYTES + 16 * frame.blocks);
    const view = viewOf(bytes);
    bytes.set(canonical.subarray(0, FIELD_BYTES));
    let at = HEAD_BYTES;
    [frame.packetImpact, frame.byteImpact].forEach((vector, index) => {
      const residuals = encodeResiduals(vector, residency);
      if (residuals) {
        writeWords(view, FIELD_BYTES + 16 * index, residuals.medians);
        bytes.set(residuals.payload, at);
      } else writeWords(view, at, vector);
      view.setUint32(LENGTHS_AT + 4 * index, residuals?.payload.length ?? VERBATIM + vector.byteLength, true);
      at += residuals?.payload.length ?? vector.byteLength;
    });
    writeWords(view, at, frame.samples);
    at += frame.samples.byteLength;
    bytes.set(sha256(canonical), at);
    return bytes.slice(0, at + DIGEST_BYTES);
  },

  decode(bytes: Uint8Array): Frame {
    const view = viewOf(bytes);
    const fields = readFields(view);
    const residency = new ResidencyIndex(fields);
    let at = HEAD_BYTES;
    const [packetImpact, byteImpact] = payloadsOf(view).map(({ length, verbatim }, index) => {
      const medians = [...readWords(view, FIELD_BYTES + 16 * index, 2)];
      at += length;
      if (!verbatim) return decodeResiduals({ medians, payload: bytes.subarray(at - length, at) }, residency);
      if (medians.some(Boolean)) fault('payload', 'a fixed-width vector has medians');
      return readWords(view, at - length, fields.blocks);
    });
    const frame = { ...fields, packetImpact, byteImpact, samples: readWords(view, at, SAMPLE_COUNT) };
    const stored = bytes.subarray(-DIGEST_BYTES);
    if (sha256(CANONICAL.encode(frame)).some((byte, index) => byte !== stored[index])) {
      fault('frame-digest', 'the frame does not match its SHA-256');
    }
    return frame;
  },
};
