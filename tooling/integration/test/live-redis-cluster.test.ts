import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { runApp } from '../../testing/commands.js';
import { NODE_TIMEOUT_MS, startRedisCluster, untilCluster } from '../../testing/redis-cluster.js';

async function expectStatus(cluster, nodes, expected) {
  const input = await cluster.describe();
  const { status, stdout, stderr } = runApp('plan', ['check', '-', '--evict', nodes.join(',')], { input });
  expect(status, `stopping ${nodes} of\n${input}\n${stdout}${stderr}`).toBe(expected);
}

async function stopSafely(cluster, ...nodes) {
  await expectStatus(cluster, nodes, 0);
  await cluster.stop(nodes);
  // Until the others have noticed, their good health says nothing.
  await cluster.describe();
  await untilCluster(cluster.serves);
}

async function stopUnsafely(cluster, ...nodes) {
  await expectStatus(cluster, nodes, 1);
  await cluster.stop(nodes);
  // A safe stop also fails for a moment, so watch for longer than a failover takes. A slow machine cannot fail this.
  for (let look = 0; look < 10; look++) {
    await sleep(NODE_TIMEOUT_MS / 2);
    expect(await cluster.serves()).toBe(false);
  }
}

test('a replica may stop, and then its master may not', async (context) => {
  const cluster = await startRedisCluster(context);
  const [a] = cluster.shards;
  await stopSafely(cluster, a.replica);
  await stopUnsafely(cluster, a.master);
});

test('a master may stop, then another, but not the replica that took over', async (context) => {
  const cluster = await startRedisCluster(context);
  const [a, b] = cluster.shards;
  await stopSafely(cluster, a.master);
  await stopSafely(cluster, b.master);
  await stopUnsafely(cluster, a.replica);
});

test("a master may stop together with another shard's replica", async (context) => {
  const cluster = await startRedisCluster(context);
  const [a, b] = cluster.shards;
  await stopSafely(cluster, a.master, b.replica);
});

test('a master may not stop together with its replica', async (context) => {
  const cluster = await startRedisCluster(context);
  const [a] = cluster.shards;
  await stopUnsafely(cluster, a.master, a.replica);
});

test('two of three masters may not stop, though every replica runs', async (context) => {
  const cluster = await startRedisCluster(context);
  const [a, b] = cluster.shards;
  await stopUnsafely(cluster, a.master, b.master);
});
