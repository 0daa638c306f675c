import type { Redis, RedisOptions } from 'ioredis';
import { failure } from './failure.js';

/** Makes a client of our own for one server, not yet connected. */
export type Dial = () => Redis;

/** What our connections need, whatever the user's client is set to. ioredis 5 ignores the options of 6. */
export const OWN_OPTIONS: object = {
  lazyConnect: true,
  // The link does the retrying and the timing, since only it knows what must be checked after a break.
  retryStrategy: null,
  reconnectOnError: null,
  enableOfflineQueue: false,
  commandTimeout: undefined,
  socketTimeout: undefined,
  blockingTimeout: undefined,
  disconnectTimeout: 0,
  maintNotifications: 'disabled',
  // It writes to the console when INFO is refused.
  enableReadyCheck: false,
  // A prefix would split a group in silence.
  keyPrefix: '',
  enableAutoPipelining: false,
  monitor: false,
  readOnly: false,
  scripts: undefined,
  himportFieldsets: undefined,
  // Replies then have one shape in both versions.
  protocol: 2,
  replyMapping: 'legacy',
  stringNumbers: false,
};

export function dialLike(template: Redis, changes: RedisOptions = {}): Dial {
  return (): Redis => template.duplicate({ ...changes, ...OWN_OPTIONS });
}

/** Doubled after each silence, so that a slow line gets its message through in the end. */
const FIRST_PATIENCE_MS = 2_000;
const LONGEST_PATIENCE_MS = 64_000;

/** One command at a time, on a socket that is opened on demand and thrown away at any failure or silence. */
export class Connection {
  readonly #greet: ((client: Redis) => Promise<unknown>) | undefined;
  #client: Redis | undefined;
  #interrupt: ((error: unknown) => void) | undefined;
  #patience = FIRST_PATIENCE_MS;

  /** `greet` runs first on each new socket. */
  constructor(greet?: (client: Redis) => Promise<unknown>) {
    this.#greet = greet;
  }

  /** `dial` is used if no socket is open. `expectedMs` is how long the command may rightly take. */
  async run<Reply>(dial: Dial, command: (client: Redis) => Promise<Reply>, expectedMs: number = 0): Promise<Reply> {
    const interrupted = new Promise<never>((_, reject) => {
      this.#interrupt = reject;
    });
    const allowed = Math.ceil(expectedMs + this.#patience);
    const timer = setTimeout(() => {
      this.#patience = Math.min(2 * this.#patience, LONGEST_PATIENCE_MS);
      this.#interrupt?.(new Error(`no answer in ${allowed} ms`));
    }, allowed);
    let client = this.#client;
    try {
      if (client?.status !== 'ready') {
        client = this.#replace(dial);
        await Promise.race([interrupted, client.connect()]);
        await Promise.race([interrupted, this.#greet?.(client)]);
      }
      const reply = await Promise.race([interrupted, command(client)]);
      this.#patience = FIRST_PATIENCE_MS;
      return reply;
    } catch (error) {
      this.#release();
      throw failure(client?.options ?? {}, error);
    } finally {
      clearTimeout(timer);
      this.#interrupt = undefined;
    }
  }

  /** Closes the socket, and fails the command that is on it. */
  drop(reason: unknown = new Error('the connection was closed')): void {
    this.#interrupt?.(reason);
    this.#release();
  }

  #release(): void {
    if (this.#client?.status !== 'end') this.#client?.disconnect();
    this.#client = undefined;
  }

  #replace(dial: Dial): Redis {
    this.#release();
    const client = dial();
    // The event has the real reason, and is the only sign of a refused SELECT.
    client.on('error', (error: Error) => {
      if (client === this.#client) this.#interrupt?.(error);
    });
    this.#client = client;
    return client;
  }
}
