import type { Redis } from 'ioredis';
import { dialLike } from './connection.js';
import {
  distinct,
  type Endpoint,
  type Node,
  nameOf,
  type Roll,
  reachable,
  type Topology,
  type Vote,
} from './topology.js';

const SENTINEL_PORT = 26_379;

function endpointOf(fields: readonly string[]): Endpoint {
  const field = (name: string): string => fields[fields.findIndex((text, at) => at % 2 === 0 && text === name) + 1];
  return { host: field('ip'), port: Number(field('port')) };
}

/** ioredis asks one Sentinel, and only when it connects, so it can stay with a deposed master for good. */
export function sentinelTopology(template: Redis): Topology {
  const { options } = template;
  const name = options.name as string;
  const direct = { sentinels: undefined, path: undefined };
  const sentinelAt = (endpoint: Endpoint): Node => ({
    name: nameOf(endpoint),
    dial: dialLike(template, {
      ...direct,
      ...endpoint,
      db: 0,
      username: options.sentinelUsername,
      password: options.sentinelPassword,
      tls: options.sentinelTLS,
    }),
  });
  const listed = distinct(
    (options.sentinels ?? []).map(({ host, port, ...rest }) =>
      sentinelAt({ ...rest, host: host ?? 'localhost', port: Number(port || SENTINEL_PORT) }),
    ),
  );

  return {
    seeds: async (): Promise<Node[]> => listed,

    async roll(client: Redis): Promise<Roll> {
      const others = (await client.call('SENTINEL', 'SENTINELS', name)) as string[][];
      if (options.updateSentinels === false) return { witnesses: listed, size: listed.length };
      const found = others.map((fields) => sentinelAt(reachable(endpointOf(fields), options.natMap)));
      const asked = sentinelAt({ host: client.options.host as string, port: client.options.port as number });
      // A Sentinel that has just started knows no others yet, and must not be a majority by itself.
      return { witnesses: distinct([asked, ...found, ...listed]), size: Math.max(1 + found.length, listed.length) };
    },

    async vote(client: Redis): Promise<Vote> {
      const [voter, address] = (await Promise.all([
        client.call('SENTINEL', 'MYID'),
        client.call('SENTINEL', 'GET-MASTER-ADDR-BY-NAME', name),
      ])) as [string, [string, string] | null];
      if (!address) throw new Error('this Sentinel does not watch the master');
      const endpoint = reachable({ host: address[0], port: Number(address[1]) }, options.natMap);
      const tls = options.enableTLSForSentinelMode ? options.tls : undefined;
      return { voter, primary: { name: nameOf(endpoint), dial: dialLike(template, { ...direct, ...endpoint, tls }) } };
    },
  };
}
