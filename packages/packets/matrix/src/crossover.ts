// The paper cited here is "Service-Cut Certificates for Aligned Eviction in Tiered Cache Networks".
import { ServicecutError } from '@servicecut/errors';
import { checkShape } from '@servicecut/errors/internal';
import type { Accumulator, Summary } from '@servicecut/replay-monoid';
import { measure } from './executor.js';

/** The paper's counter-bank pilot. */
export interface Crossover {
  readonly device: string;
  readonly packets: string;
  readonly runs: readonly { readonly banks: number; readonly seconds: number }[];
  /** Throughput with 32 banks over throughput with one. */
  readonly gain: number;
}

const PILOT = { scenario: 0, replicate: 0, blocks: 4096, redundancy: 1, resident: 0.5, seed: 1n };
/** With one device, the order crosses over instead, so that drift falls on both alike. */
const BANKS_IN_TURN = [1, 32, 32, 1];

/**
 * Times one counter bank against 32 on the same packets, for about `seconds` a run.
 *
 * @example
 * ```js
 * import { createGpuAccumulator } from '@servicecut/gpu-accumulator';
 * import { runCrossover } from '@servicecut/matrix';
 *
 * const { gain } = await runCrossover((banks) => createGpuAccumulator(navigator.gpu, { mode: 'banked', banks }), 2);
 * console.log(`The gain from 32 banks is ${gain}.`);
 * ```
 */
export async function runCrossover(open: (banks: number) => Promise<Accumulator>, seconds: number): Promise<Crossover> {
  checkShape('open', open, 'function');
  checkShape('seconds', seconds, 'numeric');
  const runs: { banks: number; seconds: number }[] = [];
  let first: Summary | undefined;
  let device = '';
  for (const banks of BANKS_IN_TURN) {
    const accumulator = await open(banks);
    try {
      // The first timed run fixes the number of packets; for the others, a short one warms the device.
      const warmUp = await measure(accumulator, PILOT, 0n, { seconds: first ? seconds / 10 : seconds });
      first ??= warmUp.summary;
      const run = await measure(accumulator, PILOT, 0n, { packets: first.packets });
      if (run.summary.byteImpact.join() !== first.byteImpact.join()) {
        throw new ServicecutError('unavailable', `the device gave other counts with ${banks} banks`, {
          fix: 'Use the CPU',
        });
      }
      runs.push({ banks, seconds: run.seconds });
      device = run.device;
    } finally {
      await accumulator.close();
    }
  }
  const timeWith = (banks: number): number =>
    runs.reduce((sum, run) => sum + (run.banks === banks ? run.seconds : 0), 0);
  return { device, packets: String(first?.packets), runs, gain: timeWith(1) / timeWith(32) };
}
