// A process that keeps a Map through a replica, and answers each line of input with its state.
import { createInterface } from 'node:readline';
import { createReplica } from '../src/index.js';
import { redisTransport } from '../src/redis.js';

const cache = new Map();
const replica = createReplica({ transport: redisTransport({ url: process.argv[2] }), maxStaleMs: 400, onError() {} });
replica.subscribe({
  onInvalidate(keys) {
    for (const key of keys) cache.delete(key);
  },
  onReset: () => cache.clear(),
});
await replica.ready();

for await (const line of createInterface({ input: process.stdin })) {
  const { id, set = [], remove = [], flush } = JSON.parse(line);
  for (const key of set) cache.set(key, true);
  for (const key of remove) cache.delete(key);
  replica.invalidate(remove);
  if (flush) await replica.flush();
  console.log(`${id} ${replica.serving ? `[${[...cache.keys()].sort()}]` : 'not serving'};`);
}
await replica.close();
