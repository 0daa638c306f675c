import { badArgument } from '@servicecut/errors';
import { isCount } from './checks.js';
import { parseAddress } from './streams/address.js';
import { StreamLink } from './streams/link.js';
import type { Link, Peer, Transport } from './transport.js';

/** The options of {@link redisTransport}. */
export interface RedisTransportOptions {
  /** `redis://[user:password@]host[:port][/database]`, or `rediss://` for TLS. There is no default. */
  readonly url: string;
  /** The one Redis key that the group uses, exactly as given. Defaults to `servicecut:invalidations`. */
  readonly stream?: string;
  /** How many entries a replica may fall behind and still catch up. Defaults to 100,000. */
  readonly history?: number;
  /** How many tombstones a replica holds unsent before it has the others reset instead. Defaults to 100,000. */
  readonly outbox?: number;
}

/** Joins replicas through a stream on Redis 7.0 or later. Needs `ioredis`, which loads when a replica connects. */
export function redisTransport(options: RedisTransportOptions): Transport {
  const address = parseAddress(options?.url);
  const { stream = 'servicecut:invalidations', history = 100_000, outbox = 100_000 } = options;
  // Lone surrogates all become the same bytes, which would merge groups with different names.
  if (typeof stream !== 'string' || stream === '' || /\p{Surrogate}/u.test(stream)) {
    throw badArgument('stream', 'a name in well-formed text', stream);
  }
  if (!isCount(history)) throw badArgument('history', 'a whole number above 0', history);
  if (!isCount(outbox)) throw badArgument('outbox', 'a whole number above 0', outbox);
  return { connect: (peer: Peer): Link => new StreamLink(peer, { address, stream, history, outbox }) };
}
