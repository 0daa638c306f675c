import { ServicecutError } from '@servicecut/errors';
import type { Summary } from '@servicecut/replay-monoid';

/** The device failed, and nothing could take over. Its code is `unavailable`. */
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
