// The paper cited here is "Service-Cut Certificates for Aligned Eviction in Tiered Cache Networks".
import type { Deviation } from './deviation.js';
import { type MatrixRow, type ScalePair, scalePairsOf } from './rows.js';

/** The sizes of all frames together, in bytes. */
export interface FrameSizes {
  canonicalBytes: number;
  codedBytes: number;
  /** The worst-case bound of Theorem 7.11 for the packet impacts alone. Typical streams need less. */
  worstCaseBoundBytes: number;
}

/** The content of deviation_report.json. */
export interface Findings extends FrameSizes {
  readonly coordinates: number;
  readonly worstRelativeError: number;
  readonly worstNormalizedResidual: number;
  readonly worstRoundingBlocks: number;
  readonly widestEnvelopePackets: number;
  readonly widestEnvelopePpb: number;
  /** Of U0 and U1, over all configurations. */
  readonly worstServiceStandardErrors: number;
  readonly zeroCoordinates: number;
  readonly expectedZeros: number;
  /** The classes that have a block of zero impact, and the bracket of Proposition 7.8 on their expected number. */
  readonly zeroMinimumClasses: { readonly observed: number; readonly atLeast: number; readonly atMost: number };
  readonly scalePairs: ScalePair[];
}

type Measure = { [Field in keyof Deviation]: Deviation[Field] extends number ? Field : never }[keyof Deviation];

export function findingsOf(rows: readonly MatrixRow[], deviations: readonly Deviation[], sizes: FrameSizes): Findings {
  const total = (field: Measure): number => deviations.reduce((sum, deviation) => sum + deviation[field], 0);
  const worst = (field: Measure): number => deviations.reduce((most, deviation) => Math.max(most, deviation[field]), 0);
  return {
    coordinates: total('coordinates'),
    worstRelativeError: worst('maxAbsoluteError'),
    worstNormalizedResidual: worst('maxNormalized'),
    worstRoundingBlocks: worst('roundingBlocks'),
    widestEnvelopePackets: worst('envelopePackets'),
    widestEnvelopePpb: worst('envelopePpb'),
    worstServiceStandardErrors: rows.reduce((most, row) => Math.max(most, row.standardErrors), 0),
    zeroCoordinates: total('zeroCoordinates'),
    expectedZeros: total('expectedZeros'),
    zeroMinimumClasses: {
      observed: deviations.filter((deviation) => deviation.zeroCoordinates > 0).length,
      atLeast: total('zeroMinimumAtLeast'),
      atMost: total('zeroMinimumAtMost'),
    },
    ...sizes,
    scalePairs: scalePairsOf(rows),
  };
}
