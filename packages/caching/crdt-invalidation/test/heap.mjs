import { createReplica } from '../src/index.js';

let heard = 0;
createReplica().subscribe({ onInvalidate: () => heard++, onReset() {} });

async function heapAfter(work) {
  await work();
  globalThis.gc();
  return process.memoryUsage().heapUsed;
}

async function growth(work, first, more) {
  const before = await heapAfter(() => work(first));
  return (await heapAfter(() => work(more))) - before;
}

const writer = createReplica();
function write(count) {
  for (let at = 0; at < count; at++) writer.invalidate([`key ${at}`]);
}

async function visit(count) {
  for (let at = 0; at < count; at++) {
    const visitor = createReplica();
    visitor.invalidate(['key']);
    await visitor.close();
  }
}

const overInvalidations = await growth(write, 1e6, 9e6);
const overPeers = await growth(visit, 20_000, 100_000);
console.log(JSON.stringify({ heard, overInvalidations, overPeers }));
