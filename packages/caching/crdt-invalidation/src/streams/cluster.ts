import type { Cluster, Redis } from 'ioredis';
import { dialLike } from './connection.js';
import { failure } from './failure.js';
import { distinct, type Node, nameOf, type Roll, reachable, type Topology, type Vote } from './topology.js';

/** Keeps the cost flat in a large cluster. Every replica takes the same ones: those with the lowest slots. */
const MOST_WITNESSES = 5;

type Range = [first: number, last: number, master: [host: string | null, port: number, id: string]];

/** Leaves it to ioredis to resolve the startup nodes, on a copy, so that a lazy client stays unconnected. */
async function mastersOf(template: Cluster): Promise<Redis[]> {
  const { redisOptions } = template.options;
  const copy = template.duplicate([], {
    lazyConnect: true,
    enableReadyCheck: false,
    shardedSubscribers: false,
    clusterRetryStrategy: () => null,
    redisOptions: { ...redisOptions, disconnectTimeout: 0 },
  });
  let reason: unknown;
  copy.on('error', (error: { lastNodeError?: unknown }) => {
    reason ??= error.lastNodeError;
  });
  try {
    await copy.connect();
    return copy.nodes('master');
  } catch (error) {
    throw failure({ password: redisOptions?.password }, reason ?? error);
  } finally {
    copy.disconnect();
  }
}

/** Talks to single nodes, since a Cluster would send INFO to any of them, and follow a redirection unseen. */
export function clusterTopology(template: Cluster, stream: string): Topology {
  let slot: number | undefined;

  async function rangesOf(client: Redis): Promise<Range[]> {
    return ((await client.call('CLUSTER', 'SLOTS')) as Range[]).sort(([a], [b]) => a - b);
  }

  function masterOf([, , [host, port, id]]: Range, asked: Redis): Node {
    // A node that announces no host is reached at the one that we asked.
    const endpoint = reachable({ host: host || (asked.options.host as string), port }, template.options.natMap);
    return { name: id, dial: dialLike(asked, endpoint) };
  }

  return {
    async seeds(): Promise<Node[]> {
      const known = template.status === 'ready' ? template.nodes('master') : [];
      const masters = known.length > 0 ? known : await mastersOf(template);
      return masters.map((node) => ({ name: nameOf(node.options), dial: dialLike(node) }));
    },

    async roll(client: Redis): Promise<Roll> {
      slot ??= (await client.call('CLUSTER', 'KEYSLOT', stream)) as number;
      const masters = distinct((await rangesOf(client)).map((range) => masterOf(range, client)));
      if (masters.length === 0) throw new Error('the cluster has no slots assigned');
      const witnesses = masters.slice(0, MOST_WITNESSES);
      return { witnesses, size: witnesses.length };
    },

    async vote(client: Redis): Promise<Vote> {
      const wanted = slot as number;
      const range = (await rangesOf(client)).find(([first, last]) => first <= wanted && wanted <= last);
      if (!range) throw new Error(`no master holds slot ${wanted}`);
      return { voter: nameOf(client.options), primary: masterOf(range, client) };
    },
  };
}
