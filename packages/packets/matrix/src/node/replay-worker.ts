import { parentPort, workerData } from 'node:worker_threads';

interface ReplayExports {
  readonly memory: WebAssembly.Memory;
  replay(blocks: number, redundancy: number, ppm: number, seed: bigint, packets: bigint): void;
}

const { module, blocks, redundancy, resident, seed, packets } = workerData;
const kernel = new WebAssembly.Instance(module).exports as unknown as ReplayExports;
kernel.replay(blocks, redundancy, Math.round(resident * 1e6), seed, packets);
parentPort?.postMessage(new BigUint64Array(kernel.memory.buffer, 0, 4 + 2 * blocks).slice());
