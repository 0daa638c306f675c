const QUIET_MS = 1500;
const TERMINAL_EVERY_MS = 200;
const LOG_EVERY_MS = 5000;

export interface Progress {
  /** `share` runs from 0 to 1. */
  update(share: number): void;
  end(): void;
}

/** Shows on standard error how far a long job is: one line redrawn on a terminal, and a line now and then in a log. */
export function showProgress(what: string): Progress {
  const { isTTY } = process.stderr;
  const began = performance.now();
  let due = began + QUIET_MS;
  let drawn = false;
  return {
    update(share: number): void {
      const now = performance.now();
      if (now < due) return;
      due = now + (isTTY ? TERMINAL_EVERY_MS : LOG_EVERY_MS);
      const left = share > 0 ? `, about ${Math.ceil(((now - began) * (1 - share)) / share / 1000)} s left` : '';
      const line = `${what}: ${(100 * share).toFixed(1)}%${left}`;
      process.stderr.write(isTTY ? `\r\x1b[K${line}` : `${line}\n`);
      drawn = true;
    },
    end(): void {
      if (drawn && isTTY) process.stderr.write('\r\x1b[K');
    },
  };
}
