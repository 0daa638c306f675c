import { checkShape, rule, type Shape } from '@servicecut/errors/internal';
import { type Interval, packetAt, ResidencyIndex, type Scenario, type Summary } from '@servicecut/replay-monoid';

export const SAMPLE_COUNT = 2048;
const NO_SOLE_PARENT = 0xffffffffn;

const WORDS = rule('a BigUint64Array', (value) => typeof (value as unknown[] | undefined)?.[0] === 'bigint');
const TOTALS: Record<string, Shape> = {
  bytes: 'bigint',
  oneParentBytes: 'bigint',
  fingerprintXor: 'bigint',
  fingerprintSum: 'bigint',
  packetImpact: WORDS,
  byteImpact: WORDS,
};
const LABEL: Record<string, Shape> = { scenario: 'number', replicate: 'number', impactGroups: 'bigint' };
export const FRAME: Shape = { ...TOTALS, ...LABEL, samples: WORDS };

/** What a frame holds besides its summary. */
export interface FrameLabel {
  /** The number of the configuration in its experiment. */
  readonly scenario: number;
  readonly replicate: number;
  /** Counter updates after lanes were grouped. It depends on the back end, so never compare it between two. */
  readonly impactGroups: bigint;
}

/** One scenario's record. The counts of packets with no parent or several are not in it. */
export interface Frame extends FrameLabel, Omit<Summary, 'zeroParents' | 'oneParent' | 'manyParents'> {
  /**
   * Metadata of 2,048 evenly spaced packets: bytes in bits 0 to 15, the count of distinct resident parents in bits
   * 16 to 31, and the sole parent, or 0xFFFFFFFF, above.
   */
  readonly samples: BigUint64Array;
}

/** One packet, as an auditor can regenerate it. */
export interface AuditSample {
  readonly counter: bigint;
  readonly event: bigint;
  readonly metadata: bigint;
}

/**
 * Regenerates the audit samples of an interval from its seed.
 *
 * @example
 * ```js
 * import { auditSamples } from '@servicecut/codec';
 *
 * const samples = auditSamples({ blocks: 8, redundancy: 1, resident: 0.5, seed: 1n, from: 0n, packets: 4096n });
 * console.log(samples.length, samples[0].counter); // => 2048 1n
 * ```
 */
export function auditSamples(stream: Scenario & Interval): AuditSample[] {
  checkShape('stream', stream, { from: 'bigint', packets: 'bigint' });
  const residency = new ResidencyIndex(stream);
  return Array.from({ length: SAMPLE_COUNT }, (_, sample) => {
    const counter = stream.from + (BigInt(2 * sample + 1) * stream.packets) / BigInt(2 * SAMPLE_COUNT);
    const { event, bytes, parents } = packetAt(stream, counter);
    const live = parents.filter((block) => residency.has(block));
    const sole = live.length === 1 ? BigInt(live[0]) : NO_SOLE_PARENT;
    return { counter, event, metadata: (sole << 32n) | BigInt((live.length << 16) | bytes) };
  });
}

/**
 * The frame of a summary, with its audit samples.
 *
 * @example
 * ```js
 * import { createFrame } from '@servicecut/codec';
 * import { createReferenceAccumulator } from '@servicecut/replay-monoid';
 *
 * const scenario = { blocks: 8, redundancy: 1, resident: 0.5, seed: 1n };
 * const summary = await createReferenceAccumulator().accumulate(scenario, { from: 0n, packets: 1000n });
 * const frame = createFrame(summary, { scenario: 0, replicate: 0, impactGroups: summary.oneParent });
 * console.log(frame.samples.length); // => 2048
 * ```
 */
export function createFrame(summary: Summary, label: FrameLabel): Frame {
  checkShape('summary', summary, TOTALS);
  checkShape('label', label, LABEL);
  const { scenario, replicate, impactGroups } = label;
  const { zeroParents: _zero, oneParent: _one, manyParents: _many, ...kept } = summary;
  const samples = BigUint64Array.from(auditSamples(summary), ({ metadata }) => metadata);
  return { ...kept, scenario, replicate, impactGroups, samples };
}
