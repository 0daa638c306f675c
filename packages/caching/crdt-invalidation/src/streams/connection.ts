import { ServicecutError } from '@servicecut/errors';
import type { Redis } from 'ioredis';
import type { Address } from './address.js';

export type Driver = typeof Redis;

export async function loadDriver(): Promise<Driver> {
  try {
    return (await import('ioredis')).Redis;
  } catch (cause) {
    throw new ServicecutError('unavailable', 'the Redis transport needs ioredis', {
      fix: 'Run npm install ioredis',
      cause,
    });
  }
}

/** Doubled after each silence, so that a slow line gets its message through in the end. */
const FIRST_PATIENCE_MS = 2_000;
const LONGEST_PATIENCE_MS = 64_000;

/** One command at a time, on a socket that is opened on demand and thrown away at any failure or silence. */
export class Connection {
  readonly #driver: Driver;
  readonly #address: Address;
  #client: Redis | undefined;
  #interrupt: ((error: unknown) => void) | undefined;
  #patience = FIRST_PATIENCE_MS;

  constructor(driver: Driver, address: Address) {
    this.#driver = driver;
    this.#address = address;
  }

  /** `expectedMs` is how long the command may rightly take. */
  async run<Reply>(command: (client: Redis) => Promise<Reply>, expectedMs: number): Promise<Reply> {
    const interrupted = new Promise<never>((_, reject) => {
      this.#interrupt = reject;
    });
    const allowed = Math.ceil(expectedMs + this.#patience);
    const timer = setTimeout(() => {
      this.#patience = Math.min(2 * this.#patience, LONGEST_PATIENCE_MS);
      this.#interrupt?.(new Error(`no answer in ${allowed} ms`));
    }, allowed);
    try {
      if (this.#client?.status !== 'ready') await Promise.race([interrupted, this.#open()]);
      const reply = await Promise.race([interrupted, command(this.#client as Redis)]);
      this.#patience = FIRST_PATIENCE_MS;
      return reply;
    } catch (error) {
      this.drop();
      throw error;
    } finally {
      clearTimeout(timer);
      this.#interrupt = undefined;
    }
  }

  /** Closes the socket, and fails the command that is on it. */
  drop(): void {
    this.#interrupt?.(new Error('the connection was closed'));
    this.#release();
  }

  #release(): void {
    if (this.#client?.status !== 'end') this.#client?.disconnect();
    this.#client = undefined;
  }

  #open(): Promise<void> {
    this.#release();
    const client = new this.#driver({
      ...this.#address,
      lazyConnect: true,
      // The link does the retrying, since only it knows what must be checked after a break.
      retryStrategy: null,
      enableOfflineQueue: false,
      disconnectTimeout: 0,
    });
    // The event has the real reason, and is the only sign of a refused SELECT.
    client.on('error', (error: Error) => {
      if (client === this.#client) this.#interrupt?.(error);
    });
    this.#client = client;
    return client.connect();
  }
}
