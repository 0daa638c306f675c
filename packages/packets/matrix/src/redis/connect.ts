import { ServicecutError } from '@servicecut/errors';
import { checkShape } from '@servicecut/errors/internal';
import type * as BullMQ from 'bullmq';

/** The number is the version of the jobs' format. */
export const QUEUE = 'servicecut-matrix-1';
const CONNECT_WITHIN_MS = 5000;

/** Milliseconds until the next try to reconnect. */
export const reconnectAfter = (tries: number): number => Math.min(200 * tries, 2000);

/** Where the queue is, and who hears of its troubles. */
export interface RedisOptions {
  /** Such as `redis://127.0.0.1:6379`. */
  readonly url: string;
  readonly onWarning?: (message: string) => void;
}

/** Connects to nothing. The address is never quoted, since it may hold a password. */
export function checkRedisOptions(options: RedisOptions): void {
  if (typeof options !== 'object' || options === null)
    throw new ServicecutError('bad-argument', 'expected { url }', { place: 'options' });
  addressOf(options.url);
  checkShape('options', options, { 'onWarning?': 'function' });
}

/** The address without its password, for messages. */
function addressOf(url: string): string {
  if (!URL.canParse(url) || !/^rediss?:\/\/./.test(url)) {
    throw new ServicecutError('bad-argument', 'the Redis address is not a URL', {
      fix: 'Write it like redis://127.0.0.1:6379',
    });
  }
  return new URL(url).host;
}

/** Passes on connection errors, each once in a row rather than at every retry. */
export function errorReporter({ url, onWarning }: RedisOptions): (error: Error) => void {
  let last = '';
  return ({ message }) => {
    if (message !== last) onWarning?.(`Redis at ${addressOf(url)}: ${message}`);
    last = message;
  };
}

/** Loads BullMQ and opens the queue. A server that is down at the start is an error; later it is waited for. */
export async function openQueue(options: RedisOptions): Promise<[typeof BullMQ, BullMQ.Queue]> {
  const place = `Redis at ${addressOf(options.url)}`;
  const bullmq = await import('bullmq').catch((cause) => {
    throw new ServicecutError('unavailable', 'the package bullmq is not installed', {
      fix: 'Run: npm install bullmq@5',
      cause,
    });
  });
  let connected = false;
  const retryStrategy = (tries: number): number | null => (connected ? reconnectAfter(tries) : null);
  const connection = { url: options.url, retryStrategy, maxRetriesPerRequest: null, connectTimeout: CONNECT_WITHIN_MS };
  const queue = new bullmq.Queue(QUEUE, { connection });
  const report = errorReporter(options);
  queue.on('error', (error) => connected && report(error));
  try {
    await queue.waitUntilReady();
  } catch (cause) {
    await queue.close().catch(() => {});
    throw new ServicecutError('unavailable', (cause as Error).message, {
      place,
      fix: 'Start the server, or correct the URL',
      cause,
    });
  }
  connected = true;
  return [bullmq, queue];
}
