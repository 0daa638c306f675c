import { parentPort, workerData } from 'node:worker_threads';
import { CLAIMED, type Job, STOP } from './job.js';
import { KernelRun } from './kernel.js';

parentPort?.on('message', ({ scenario, interval, slice, control }: Job) => {
  const run = new KernelRun(new WebAssembly.Instance(workerData as WebAssembly.Module), scenario);
  while (Atomics.load(control, STOP) === 0n) {
    const offset = Atomics.add(control, CLAIMED, BigInt(slice));
    if (offset >= interval.packets) break;
    run.add(interval.from + offset, Math.min(slice, Number(interval.packets - offset)));
  }
  const totals = run.totals();
  parentPort?.postMessage(totals, [totals.packetImpact.buffer, totals.byteImpact.buffer] as ArrayBuffer[]);
});
parentPort?.postMessage('ready');
