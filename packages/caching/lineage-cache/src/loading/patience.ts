import { quote, ServicecutError } from '@servicecut/errors';

/** A longer delay would make a timer fire at once. */
export const LONGEST_TIMER_MS: number = 2 ** 31 - 1;

/** A signal often serves many fetches, and Node warns of a leak at the eleventh listener. */
const listeners = new WeakMap<AbortSignal, Set<() => void>>();

function listenersOf(signal: AbortSignal): Set<() => void> {
  const known = listeners.get(signal);
  if (known) return known;
  const all = new Set<() => void>();
  listeners.set(signal, all);
  signal.addEventListener('abort', () => {
    for (const listener of all) listener();
  });
  return all;
}

/** How long one caller waits. */
export class Patience {
  isOver = false;
  readonly #over: Promise<never> | undefined;
  #stop: (() => void) | undefined;

  constructor(key: string, timeout: number = Number.POSITIVE_INFINITY, signals: readonly AbortSignal[]) {
    const isTimed = timeout <= LONGEST_TIMER_MS;
    if (!isTimed && signals.length === 0) return;
    this.#over = new Promise((_, reject) => {
      const end = (reason: unknown): void => {
        this.isOver = true;
        reject(reason);
      };
      const onAbort = (): void => end(signals.find(({ aborted }) => aborted)?.reason);
      const onTimeout = (): void =>
        end(new ServicecutError('timeout', `fetching ${quote(key)} timed out after ${timeout} ms`));
      const timer = isTimed ? setTimeout(onTimeout, timeout) : undefined;
      const others = signals.map((signal) => listenersOf(signal).add(onAbort));
      this.#stop = (): void => {
        clearTimeout(timer);
        for (const each of others) each.delete(onAbort);
      };
    });
    this.#over.catch(() => {});
  }

  wait<Result>(promise: Promise<Result>): Promise<Result> {
    return this.#over ? Promise.race([promise, this.#over]) : promise;
  }

  end(): void {
    this.#stop?.();
  }
}
