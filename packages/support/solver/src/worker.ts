import { parentPort, workerData } from 'node:worker_threads';
import type { Program, Solution } from './program.js';
import { runHighs, startHighs } from './run-highs.js';

const starting = import(workerData as string).then(startHighs);
const report = (found: Partial<Solution>): void => parentPort?.postMessage(found);

parentPort?.on('message', async ({ program, until }: { program: Program; until: number }) => {
  const highs = await starting;
  report(runHighs(highs, program, Math.max(0.01, (until - Date.now()) / 1000), report));
});
