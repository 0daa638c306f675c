import { ServicecutError } from '@servicecut/errors';
import { LONGEST_TIMER_MS } from '../loading/patience.js';
import type { KeyvStore } from './options.js';

/** One operation's use of the store. Once it is over, it sends nothing more, so that a late step cannot undo a newer one. */
export class Session {
  /** The store threw, was too slow, or did not keep what it was given. */
  hasFailed = false;
  readonly store: KeyvStore;
  /** Resolves when it is over, which may be before a call of it has been answered. */
  readonly over: Promise<void>;
  readonly #onAnswer: () => void;
  #isOver = false;
  #end!: () => void;

  constructor(store: KeyvStore, onAnswer: () => void) {
    this.store = store;
    this.#onAnswer = onAnswer;
    this.over = new Promise((resolve) => {
      this.#end = resolve;
    });
  }

  get(name: string): Promise<unknown> {
    return this.#ask(() => this.store.get(name));
  }

  async set(name: string, value: unknown, life: number): Promise<void> {
    const taken = await this.#ask(() => this.store.set(name, value, Math.max(1, Math.ceil(life))));
    if (taken === false) throw this.refusal();
  }

  /** Keyv reports a failure as false, just as it does a name that was not there. */
  async delete(name: string): Promise<boolean> {
    return (await this.#ask(() => this.store.delete(name))) === true;
  }

  /** For a store that hides its errors, and was found out by reading back. */
  refusal(): ServicecutError {
    this.hasFailed = true;
    return new ServicecutError('unavailable', 'the store did not take a change', { fix: 'Check the store' });
  }

  /** Runs `work` until `limit` milliseconds have passed since the time that `since` gives. */
  run<Result>(work: (session: Session) => Promise<Result>, limit: number, since: () => number): Promise<Result> {
    let timer: ReturnType<typeof setTimeout> | undefined;
    return new Promise<Result>((resolve, reject) => {
      const check = (isLast: boolean): void => {
        const left = Math.min(since() + limit - performance.now(), LONGEST_TIMER_MS);
        // After a pause of this process, timers run before the answers that came meanwhile are read.
        if (left > 0 || !isLast) timer = setTimeout(check, Math.max(left, 2), left <= 0);
        else {
          this.hasFailed = true;
          reject(new ServicecutError('unavailable', `the store did not answer in ${Math.round(limit)} ms`));
        }
      };
      check(false);
      work(this).then(resolve, reject);
    }).finally(() => {
      this.#isOver = true;
      this.#end();
      clearTimeout(timer);
    });
  }

  async #ask(call: () => Promise<unknown>): Promise<unknown> {
    if (this.#isOver) throw new ServicecutError('unavailable', 'the store took too long');
    try {
      const answer = await call();
      this.#onAnswer();
      return answer;
    } catch (error) {
      this.hasFailed = true;
      throw error;
    }
  }
}
