import { parentPort, workerData } from 'node:worker_threads';
import { failed, type News } from './outcomes.js';
import type { Program } from './program.js';
import { isReusable, runHighs, startHighs } from './run-highs.js';

const starting = import(workerData as string).then(startHighs);
const report = (news: News): void => parentPort?.postMessage(news);

parentPort?.on('message', async ({ program, until }: { program: Program; until: number }) => {
  try {
    const highs = await starting;
    const seconds = Math.max(0.01, (until - Date.now()) / 1000);
    const solution = runHighs(highs, program, seconds, (found) => report({ found }));
    report({ found: solution, reusable: isReusable(highs, solution) });
  } catch (error) {
    report({ found: failed(error), reusable: false });
  }
});
