import { ServicecutError } from '@servicecut/errors';
import type { Cluster, Redis } from 'ioredis';
import { clusterTopology } from './cluster.js';
import { dialLike } from './connection.js';
import { directRoute, type Route } from './route.js';
import { sentinelTopology } from './sentinel.js';
import { VotedRoute } from './voted-route.js';

/** By shape, since the user's ioredis need not be the copy that we would load. */
export function checkClient(client: unknown): Redis | Cluster {
  const { duplicate, defineCommand, options } = Object(client);
  if (typeof duplicate === 'function' && typeof defineCommand === 'function' && options) {
    return client as Redis | Cluster;
  }
  // Not quoted: it may hold a password.
  const isUrl = typeof client === 'string' || client instanceof URL;
  throw new ServicecutError('bad-argument', 'expected a Redis or a Cluster from ioredis', {
    place: 'client',
    fix: isUrl
      ? 'Pass a URL as redisTransport({ url })'
      : 'Make one with ioredis, or pass url; a node-redis client cannot be used',
  });
}

/** The user's client is only read and duplicated. No command goes through it. */
export function clientRoute(client: Redis | Cluster, stream: string): Route {
  if (client.isCluster) return new VotedRoute(clusterTopology(client as Cluster, stream));
  const redis = client as Redis;
  const { sentinels, Connector } = redis.options;
  return sentinels && !Connector ? new VotedRoute(sentinelTopology(redis)) : directRoute(dialLike(redis));
}
