// AEIMPACT frames (Appendix A.3): every value at full width.
// The paper cited here is "Service-Cut Certificates for Aligned Eviction in Tiered Cache Networks".
import { checkShape } from '@servicecut/errors/internal';
import { fault } from './faults.js';
import { FIELD_BYTES, readFields, readWords, viewOf, writeFields, writeWords } from './fields.js';
import { auditSamples, type Frame, SAMPLE_COUNT } from './frame.js';
import type { Layout } from './layout.js';

/**
 * The length of an AEIMPACT frame: 49,248 + 16 × blocks.
 *
 * @example
 * ```js
 * import { canonicalLength } from '@servicecut/codec';
 *
 * console.log(canonicalLength(4096)); // => 114784
 * ```
 */
export function canonicalLength(blocks: number): number {
  checkShape('blocks', blocks, 'numeric');
  return FIELD_BYTES + 16 * blocks + 24 * SAMPLE_COUNT;
}

export const CANONICAL: Layout = {
  magic: 'AEIMPACT',
  headBytes: FIELD_BYTES,
  lengthOf: (head) => canonicalLength(readFields(head).blocks),

  encode(frame: Frame): Uint8Array {
    const fields = new Uint8Array(FIELD_BYTES);
    writeFields(viewOf(fields), frame);
    const bytes = new Uint8Array(canonicalLength(frame.blocks));
    const view = viewOf(bytes);
    bytes.set(fields);
    writeWords(view, FIELD_BYTES, frame.packetImpact);
    writeWords(view, FIELD_BYTES + 8 * frame.blocks, frame.byteImpact);
    const triples = auditSamples(frame).flatMap(({ counter, event }, sample) => [
      counter,
      event,
      frame.samples[sample],
    ]);
    writeWords(view, FIELD_BYTES + 16 * frame.blocks, triples);
    return bytes;
  },

  decode(bytes: Uint8Array): Frame {
    const view = viewOf(bytes);
    const fields = readFields(view);
    const triples = readWords(view, FIELD_BYTES + 16 * fields.blocks, 3 * SAMPLE_COUNT);
    const samples = BigUint64Array.from(auditSamples(fields), ({ counter, event }, sample) => {
      if (triples[3 * sample] !== counter || triples[3 * sample + 1] !== event) {
        fault('audit-sample', `sample ${sample} is not the packet that the seed gives`);
      }
      return triples[3 * sample + 2];
    });
    const [packetImpact, byteImpact] = [0, 8].map((at) =>
      readWords(view, FIELD_BYTES + at * fields.blocks, fields.blocks),
    );
    return { ...fields, packetImpact, byteImpact, samples };
  },
};
