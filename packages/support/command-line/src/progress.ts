import { warn } from './output.js';

const QUIET_MS = 1500;
const TERMINAL_EVERY_MS = 200;
const LOG_EVERY_MS = 5000;

/** Shows on standard error how far a long job is: one line redrawn on a terminal, and a line now and then in a log. */
export class Progress {
  #stage: string | undefined;
  #began = 0;
  #due = 0;
  #drawn = false;

  /** Runs `work`, and leaves no line of progress on the terminal, whether or not it fails. */
  static async during<Result>(work: (progress: Progress) => Result | Promise<Result>): Promise<Result> {
    const progress = new Progress();
    try {
      return await work(progress);
    } finally {
      progress.clear();
    }
  }

  /** Takes the shares of a stage, from 0 to 1, and perhaps a note. One stage shows at a time, and is timed from its first share. */
  of(stage: string): (share: number, note?: string) => void {
    return (share, note) => {
      if (this.#stage !== stage) {
        this.clear();
        [this.#stage, this.#began] = [stage, performance.now()];
        this.#due = this.#began + QUIET_MS;
      }
      const now = performance.now();
      if (now < this.#due) return;
      const { isTTY } = process.stderr;
      this.#due = now + (isTTY ? TERMINAL_EVERY_MS : LOG_EVERY_MS);
      const left = share > 0 ? `, about ${Math.ceil(((now - this.#began) * (1 - share)) / share / 1000)} s left` : '';
      const line = `${stage}: ${(100 * share).toFixed(1)}%${left}${typeof note === 'string' ? ` (${note})` : ''}`;
      process.stderr.write(isTTY ? `\r\x1b[K${line}` : `${line}\n`);
      this.#drawn = isTTY;
    };
  }

  clear(): void {
    if (this.#drawn) process.stderr.write('\r\x1b[K');
    this.#drawn = false;
  }

  readonly warn = (message: string): void => {
    this.clear();
    warn(message);
  };
}
