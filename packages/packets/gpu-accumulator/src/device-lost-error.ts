import { ServicecutError } from '@servicecut/errors';
import type { Summary } from '@servicecut/replay-monoid';

/**
 * The device failed, and nothing could take over. Its code is `unavailable`.
 *
 * @example
 * ```js
 * import { createGpuAccumulator, DeviceLostError } from '@servicecut/gpu-accumulator';
 *
 * const gpu = await createGpuAccumulator(navigator.gpu);
 * const scenario = { blocks: 8, redundancy: 1, resident: 0.5, seed: 1n };
 * try {
 *   await gpu.accumulate(scenario, { from: 0n, packets: 10n ** 9n });
 * } catch (error) {
 *   if (!(error instanceof DeviceLostError)) throw error;
 *   console.log(`The first ${error.partial.packets} packets are saved.`);
 * }
 * ```
 */
export class DeviceLostError extends ServicecutError {
  /** The packets up to the last checkpoint. Accumulate the rest anywhere, and join the two with `mergeSummaries`. */
  readonly partial: Summary;

  constructor(partial: Summary, cause: unknown) {
    super('unavailable', `the WebGPU device was lost after ${partial.packets} packets, and nothing could take over`, {
      fix: `Continue from counter ${partial.from + partial.packets} on another back end`,
      cause,
    });
    this.partial = partial;
  }
}
