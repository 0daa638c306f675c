import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import type { Frame } from '@servicecut/codec';
import kernelBytes from '../../assembly/replay.ts?wasm';
import type { Result } from '../result.js';
import { reject } from './check-run.js';
import { frameName } from './folder.js';
import workerSource from './replay-worker.ts?script';

/** Regenerates every packet of a run on a thread of its own, and compares every counter. */
export async function checkByReplay(frame: Frame, result: Result): Promise<void> {
  const { blocks, redundancy, resident, seed, packets } = frame;
  const workerData = { module: await WebAssembly.compile(kernelBytes), blocks, redundancy, resident, seed, packets };
  const [words] = await once(new Worker(workerSource, { eval: true, workerData, execArgv: [] }), 'message');
  const compare = (what: string, stored: bigint, at: number): void => {
    if (stored !== words[at])
      reject('replay', `${what} is stored as ${stored}, but replays as ${words[at]}`, frameName(frame));
  };
  compare('the byte total', frame.bytes, 0);
  compare('the count of packets with no parent', BigInt(result.zeroParents), 1);
  compare('the XOR fingerprint', frame.fingerprintXor, 2);
  compare('the sum fingerprint', frame.fingerprintSum, 3);
  for (let block = 0; block < blocks; block++) {
    compare(`the packet impact of block ${block}`, frame.packetImpact[block], 4 + 2 * block);
    compare(`the byte impact of block ${block}`, frame.byteImpact[block], 5 + 2 * block);
  }
}
