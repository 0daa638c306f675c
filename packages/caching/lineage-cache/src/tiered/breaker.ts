import { nameOf } from './layout.js';
import type { KeyvStore } from './options.js';
import { Session } from './session.js';

const FIRST_PROBE_MS = 100;
const LONGEST_PROBE_MS = 1_000;
const PROBE_LIFE_MS = 10_000;
/** A miss takes about three times a probe's round trips, so a store that is barely fast enough for a probe is not back. */
const PROBES_PER_LIMIT = 3;

export interface BreakerHooks {
  /** Hears the failure that starts an outage, unless a caller is given it. */
  report(error: unknown): void;
  /** Must succeed before the store is trusted again. */
  catchUp(session: Session): Promise<void>;
  /** Whether `catchUp` has more to do. */
  isBehind(): boolean;
}

/** Bounds each wait for the store, and keeps reads away from it from a failure until a probe succeeds. */
export class Breaker {
  failures = 0;
  isDown = false;
  readonly #store: KeyvStore;
  readonly #limit: number;
  readonly #hooks: BreakerHooks;
  #lastAnswer = 0;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #isClosed = false;

  constructor(store: KeyvStore, limit: number, hooks: BreakerHooks) {
    this.#store = store;
    this.#limit = limit;
    this.#hooks = hooks;
  }

  /**
   * For work that can be done without. Gives undefined if the store is down, or fails now. If it is patient, it waits
   * for as long as the store goes on answering.
   */
  async attempt<Result>(work: (session: Session) => Promise<Result>, isPatient = false): Promise<Result | undefined> {
    if (this.isDown) return undefined;
    const [session, began] = [this.#session(), performance.now()];
    try {
      return await session.run(work, this.#limit, () => (isPatient ? this.#lastSignOfLife(began) : began));
    } catch (error) {
      if (!session.hasFailed) throw error;
      if (!this.isDown) this.#hooks.report(error);
      this.#fail();
      return undefined;
    }
  }

  /** For a change, which is tried even in an outage. It waits as long as the store answers, so a long queue is no failure. */
  async insist<Result>(work: (session: Session) => Promise<Result>): Promise<Result> {
    const [session, began] = [this.#session(), performance.now()];
    try {
      return await session.run(work, 2 * this.#limit, () => this.#lastSignOfLife(began));
    } finally {
      if (session.hasFailed) this.#fail();
    }
  }

  close(): void {
    this.#isClosed = true;
    clearTimeout(this.#timer);
  }

  /** Other nodes of a cluster may answer for ever while the one that matters is frozen. */
  #lastSignOfLife(began: number): number {
    return Math.max(began, Math.min(this.#lastAnswer, began + 40 * this.#limit));
  }

  #session(): Session {
    return new Session(this.#store, () => {
      this.#lastAnswer = performance.now();
    });
  }

  #fail(): void {
    this.failures++;
    if (!this.isDown) this.#probeAfter(FIRST_PROBE_MS);
    this.isDown = true;
  }

  #probeAfter(delay: number): void {
    if (this.#isClosed) return;
    const again = (): void => this.#probeAfter(Math.min(2 * delay, LONGEST_PROBE_MS));
    this.#timer = setTimeout(() => this.#probe().catch(again), delay);
    this.#timer.unref?.();
  }

  async #probe(): Promise<void> {
    const name = nameOf('trial', crypto.randomUUID());
    const began = performance.now();
    const writeAndRead = async (session: Session): Promise<void> => {
      await session.set(name, 'probe', PROBE_LIFE_MS);
      if ((await session.get(name)) !== 'probe') throw session.refusal();
    };
    await this.#session().run(writeAndRead, this.#limit / PROBES_PER_LIMIT, () => began);
    while (this.#hooks.isBehind()) await this.insist((session) => this.#hooks.catchUp(session));
    this.isDown = false;
  }
}
