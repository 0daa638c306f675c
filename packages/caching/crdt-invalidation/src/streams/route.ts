import { ServicecutError } from '@servicecut/errors';
import type { Redis } from 'ioredis';
import type { Address } from './address.js';
import { type Dial, OWN_OPTIONS } from './connection.js';

/** One replica's way to the primary that holds the stream. */
export interface Route {
  /** Finds the primary as it is now. */
  locate(): Promise<Dial>;
  /** Rejects unless the one last located is still the primary. Missing where there is nobody else to ask. */
  confirm?(): Promise<void>;
  close(): void;
}

export function directRoute(dial: Dial): Route {
  return { locate: async (): Promise<Dial> => dial, close(): void {} };
}

export async function urlRoute(address: Address): Promise<Route> {
  try {
    const driver = (await import('ioredis')).Redis;
    return directRoute((): Redis => new driver({ ...address, ...OWN_OPTIONS }));
  } catch (cause) {
    throw new ServicecutError('unavailable', 'the Redis transport needs ioredis', {
      fix: 'Run npm install ioredis',
      cause,
    });
  }
}
