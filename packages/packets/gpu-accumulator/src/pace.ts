import { MOST_DISPATCH_PACKETS, WORKGROUP_PACKETS } from './layout.js';

/** A fortieth of the two seconds after which Windows resets a GPU, and still long beside a dispatch's overhead. */
const DISPATCH_MS = 50;
const CHECKPOINT_MS = 1000;
/** A short measurement is noisy, so it justifies only this much more work. */
const MOST_GROWTH = 4;

/** Sizes dispatches by the speed seen so far, starting small enough for any device. */
export class Pace {
  packets: number = 4 * WORKGROUP_PACKETS;
  readonly checkpointMs: number;
  readonly #dispatchMs: number;

  /** Each recent failure shortens both times, in case their length was the cause. */
  constructor(failures: number) {
    this.checkpointMs = CHECKPOINT_MS / 4 ** failures;
    this.#dispatchMs = DISPATCH_MS / 4 ** failures;
  }

  /** Takes all the work finished since the queue was last empty, which can only understate the speed. */
  observe(packets: number, elapsedMs: number): void {
    const fitting = packets * Math.min(MOST_GROWTH, this.#dispatchMs / elapsedMs);
    const workgroups = Math.max(1, Math.floor(fitting / WORKGROUP_PACKETS));
    this.packets = Math.min(workgroups * WORKGROUP_PACKETS, MOST_DISPATCH_PACKETS);
  }
}
