import { Deadline } from '../deadline.js';

/** Work that yields now and then, so that it can be stopped or take turns with other work. */
export type Steps<Result = void> = Generator<void, Result>;

/** About how many array entries a search touches between yields: a millisecond's worth. */
export const SLICE = 100_000;
const BREATHE_EVERY_MS = 25;

/** A deadline that a signal can bring forward. */
export class Clock extends Deadline {
  readonly #seconds: number;
  readonly #signal: AbortSignal | undefined;
  #breathedAt = performance.now();

  constructor(seconds = 10, signal?: AbortSignal) {
    super(seconds);
    this.#seconds = seconds;
    this.#signal = signal;
  }

  get aborted(): boolean {
    return this.#signal?.aborted === true;
  }

  override get passed(): boolean {
    return this.aborted || super.passed;
  }

  /** How much of the time limit is used. */
  get share(): number {
    return Number.isFinite(this.#seconds) ? 1 - this.secondsLeft / (this.#seconds || 1) : 0;
  }

  get needsBreath(): boolean {
    return performance.now() - this.#breathedAt >= BREATHE_EVERY_MS;
  }

  /** Lets timers, signals and the solver's thread be heard. */
  async breathe(milliseconds = 0): Promise<void> {
    await new Promise((resolve) => setTimeout(resolve, milliseconds));
    this.#breathedAt = performance.now();
  }

  /** Runs work to its end, whatever the time. */
  async finish<Result>(steps: Steps<Result>): Promise<Result> {
    for (;;) {
      const step = steps.next();
      if (step.done) return step.value;
      if (this.needsBreath) await this.breathe();
    }
  }
}
