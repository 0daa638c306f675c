/** One run of a loader, as its callers see it. */
export class Flight<Value> {
  readonly promise: Promise<Value>;
  /** With a slower tier, says whether that had the value. It never rejects. */
  lookup: Promise<boolean> | undefined;
  waiters = 0;
  /** A caller has given up on it. It may never end, so nobody else joins. */
  isOverdue = false;
  /** Somebody waits for it on behalf of the callers who took a stale value. */
  isRevalidating = false;
  #start!: (result: Promise<Value>) => void;
  /** Made on demand, since it costs more than the rest of a load. */
  #controller: AbortController | undefined;

  /** The promise exists before the loader runs, because the loader may come back to the cache at once. */
  constructor() {
    this.promise = new Promise((resolve) => {
      this.#start = resolve;
    });
    // Every caller may have left by the time it fails.
    this.promise.catch(() => {});
  }

  get signal(): AbortSignal {
    this.#controller ??= new AbortController();
    return this.#controller.signal;
  }

  start(result: Promise<Value>): void {
    this.#start(result);
  }

  abort(reason: unknown): void {
    this.#controller ??= new AbortController();
    this.#controller.abort(reason);
  }

  throwIfAborted(): void {
    this.#controller?.signal.throwIfAborted();
  }
}
