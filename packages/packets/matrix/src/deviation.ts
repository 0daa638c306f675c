// Algorithm A.4: how far each stored count lies from Proposition 7.6.
// The paper cited here is "Service-Cut Certificates for Aligned Eviction in Tiered Cache Networks".
import type { Frame } from '@servicecut/codec';
import { expectationOf, ResidencyIndex } from '@servicecut/replay-monoid';

/** The resident blocks of one class in one run. Errors are relative to the expected count. */
export interface Deviation {
  readonly scenario: number;
  readonly replicate: number;
  readonly blocks: number;
  readonly redundancy: number;
  readonly resident: number;
  readonly class: 'hot' | 'cold';
  readonly coordinates: number;
  readonly realizedResident: number;
  /** By how many blocks rounding moved the resident count of both classes together. */
  readonly roundingBlocks: number;
  readonly observedPpb: number;
  readonly theoryPpb: number;
  readonly signedError: number;
  readonly meanAbsoluteError: number;
  readonly maxAbsoluteError: number;
  /** Δ of Proposition 7.9: no block of the class is further than this from its expectation. */
  readonly envelopePackets: number;
  readonly envelopePpb: number;
  /** Residuals in standard errors. */
  readonly rmsNormalized: number;
  readonly maxNormalized: number;
  readonly zeroCoordinates: number;
  /** μ of Proposition 7.8, the bracket that it gives on the chance of a zero minimum, and Nζ - log m. */
  readonly expectedZeros: number;
  readonly zeroMinimumAtLeast: number;
  readonly zeroMinimumAtMost: number;
  readonly thresholdMargin: number;
}

export function deviationsOf(frame: Frame): Deviation[] {
  const { scenario, replicate, blocks, redundancy, resident } = frame;
  const residency = new ResidencyIndex(frame);
  const { half, residents } = residency;
  const packets = Number(frame.packets);
  if (residents === 0) return [];
  return expectationOf(frame).blockImpact.map((chance, cold) => {
    const expected = packets * chance;
    let [total, absolute, squares, envelope, zeros] = [0, 0, 0, 0, 0];
    for (let block = cold * half; block < (cold + 1) * half; block++) {
      if (!residency.has(block)) continue;
      const count = Number(frame.packetImpact[block]);
      const residual = Math.abs(count - expected);
      total += count;
      absolute += residual;
      squares += residual * residual;
      envelope = Math.max(envelope, residual);
      if (count === 0) zeros++;
    }
    const relative = (amount: number): number => (expected > 0 ? amount / expected : 0);
    const normalized = (amount: number): number => (expected > 0 ? amount / Math.sqrt(expected * (1 - chance)) : 0);
    const expectedZeros = residents * Math.exp(packets * Math.log1p(-chance));
    return {
      scenario,
      replicate,
      blocks,
      redundancy,
      resident,
      class: cold ? 'cold' : 'hot',
      coordinates: residents,
      realizedResident: residents / half,
      roundingBlocks: Math.abs(2 * residents - resident * blocks),
      observedPpb: (1e9 * total) / residents / packets,
      theoryPpb: 1e9 * chance,
      signedError: relative(total / residents - expected),
      meanAbsoluteError: relative(absolute / residents),
      maxAbsoluteError: relative(envelope),
      envelopePackets: envelope,
      envelopePpb: (1e9 * envelope) / packets,
      rmsNormalized: normalized(Math.sqrt(squares / residents)),
      maxNormalized: normalized(envelope),
      zeroCoordinates: zeros,
      expectedZeros,
      zeroMinimumAtLeast: expectedZeros / (1 + expectedZeros),
      zeroMinimumAtMost: Math.min(1, expectedZeros),
      thresholdMargin: expected - Math.log(residents),
    };
  });
}

/** Theorem 7.11: the bits that any exact summary of the packet impacts needs in the worst case. */
export function summaryBoundBits({ blocks, packets }: Frame): number {
  const count = Number(packets);
  let bits = 0;
  for (let term = 1; term < blocks; term++) bits += Math.log2(1 + count / term);
  return Math.ceil(bits);
}
