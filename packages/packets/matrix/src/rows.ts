// The paper cited here is "Service-Cut Certificates for Aligned Eviction in Tiered Cache Networks".
import { checkShape } from '@servicecut/errors/internal';
import { expectationOf } from '@servicecut/replay-monoid';
import type { Result } from './result.js';

/** One configuration over its replicates: the columns of the paper's Table 1, and what theory predicts. */
export interface MatrixRow {
  readonly blocks: number;
  readonly redundancy: number;
  readonly resident: number;
  readonly replicates: number;
  readonly packets: number;
  readonly bytes: number;
  readonly packetsPerSecond: number;
  /** U0 and U1: the percentages of packets with no resident parent, and with exactly one. */
  readonly zeroParentsPercent: number;
  readonly oneParentPercent: number;
  readonly predictedZeroParentsPercent: number;
  readonly predictedOneParentPercent: number;
  /** The larger distance of U0 and U1 from their predictions, in standard errors. */
  readonly standardErrors: number;
  /** I_min: the least packet impact, per billion packets, as a mean over replicates. */
  readonly leastImpactPpb: number;
  /** The expected impact of a cold block, which I_min approaches from below as the stream grows. */
  readonly predictedColdPpb: number;
  /** Geometric means of (impact + 1) / (least impact + 1). Mostly the luck of drawing a hot block or a cold one. */
  readonly lruDamage: number;
  readonly fifoDamage: number;
  readonly randomDamage: number;
  readonly hostCpuPercent: number;
  readonly hostMemoryMiB: number;
}

/** Corollary 7.7 for two configurations that differ only in their block counts. */
export interface ScalePair {
  readonly redundancy: number;
  readonly resident: number;
  readonly fewerBlocks: number;
  readonly moreBlocks: number;
  /** To first order, `fewerBlocks / moreBlocks`. Null where either minimum is 0. */
  readonly leastImpactRatio: number | null;
  readonly predictedRatio: number;
  /** The packets expected on one cold block of the larger configuration. With few, the minimum is mostly noise. */
  readonly expectedColdPackets: number;
  /** The larger change in U0 and U1, in percentage points. */
  readonly serviceChange: number;
}

function standardErrorsOf(count: number, trials: number, chance: number): number {
  const spread = Math.sqrt(trials * chance * (1 - chance));
  return spread > 0 ? Math.abs(count - trials * chance) / spread : 0;
}

function rowOf(runs: Result[]): MatrixRow {
  const { blocks, redundancy, resident } = runs[0];
  const sum = (of: (run: Result) => number | string): number => runs.reduce((total, run) => total + Number(of(run)), 0);
  const mean = (of: (run: Result) => number): number => sum(of) / runs.length;
  const cut = (run: Result, order: keyof Result['victims']): number => Number(run.victims[order]?.packets ?? 0);
  const damage = (order: keyof Result['victims']): number =>
    Math.exp(mean((run) => Math.log((cut(run, order) + 1) / (cut(run, 'impact') + 1))));
  const expected = expectationOf({ blocks, redundancy, resident, seed: 0n });
  const [packets, zero, one] = (['packets', 'zeroParents', 'oneParent'] as const).map((field) =>
    sum((run) => run[field]),
  );
  return {
    blocks,
    redundancy,
    resident,
    replicates: runs.length,
    packets,
    bytes: sum((run) => run.bytes),
    packetsPerSecond: packets / sum((run) => run.seconds),
    zeroParentsPercent: (100 * zero) / packets,
    oneParentPercent: (100 * one) / packets,
    predictedZeroParentsPercent: 100 * expected.zeroParents,
    predictedOneParentPercent: 100 * expected.oneParent,
    standardErrors: Math.max(
      standardErrorsOf(zero, packets, expected.zeroParents),
      standardErrorsOf(one, packets, expected.oneParent),
    ),
    leastImpactPpb: mean((run) => (1e9 * cut(run, 'impact')) / Number(run.packets)),
    predictedColdPpb: 1e9 * expected.blockImpact[1],
    lruDamage: damage('lru'),
    fifoDamage: damage('fifo'),
    randomDamage: damage('random'),
    hostCpuPercent: mean((run) => run.hostCpuPercent),
    hostMemoryMiB: mean((run) => run.hostMemoryMiB),
  };
}

/**
 * Aggregates results by configuration.
 *
 * @example
 * ```js
 * import { localExecutor, rowsOf } from '@servicecut/matrix';
 * import { runMatrix } from '@servicecut/matrix/node';
 * import { createReferenceAccumulator } from '@servicecut/replay-monoid';
 *
 * const plan = { blocks: [8], redundancy: [2], resident: [0.5], replicates: 1, seed: 1n, length: { packets: 100n } };
 * const results = await runMatrix('run', plan, { executor: localExecutor(createReferenceAccumulator()) });
 * console.log(rowsOf(results).map((row) => row.redundancy)); // => [ 2 ]
 * ```
 */
export function rowsOf(results: readonly Result[]): MatrixRow[] {
  checkShape('results', results, 'iterable');
  const groups: Result[][] = [];
  for (const result of results) {
    checkShape('result', result, { scenario: 'number', victims: 'object' });
    groups[result.scenario] ??= [];
    groups[result.scenario].push(result);
  }
  return groups.map(rowOf);
}

export function scalePairsOf(rows: readonly MatrixRow[]): ScalePair[] {
  const sorted = rows.toSorted((a, b) => a.redundancy - b.redundancy || a.resident - b.resident || a.blocks - b.blocks);
  return sorted.slice(1).flatMap((more, at) => {
    const fewer = sorted[at];
    const { redundancy, resident } = more;
    if (fewer.redundancy !== redundancy || fewer.resident !== resident) return [];
    return {
      redundancy,
      resident,
      fewerBlocks: fewer.blocks,
      moreBlocks: more.blocks,
      leastImpactRatio:
        more.leastImpactPpb > 0 && fewer.leastImpactPpb > 0 ? more.leastImpactPpb / fewer.leastImpactPpb : null,
      predictedRatio: fewer.blocks / more.blocks,
      expectedColdPackets: (more.predictedColdPpb * more.packets) / more.replicates / 1e9,
      serviceChange: Math.max(
        Math.abs(more.zeroParentsPercent - fewer.zeroParentsPercent),
        Math.abs(more.oneParentPercent - fewer.oneParentPercent),
      ),
    };
  });
}
