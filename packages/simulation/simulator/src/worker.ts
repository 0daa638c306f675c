import { parentPort, workerData } from 'node:worker_threads';
import { ServicecutError } from '@servicecut/errors';
import { Replay, type Simulation } from './replay.js';
import type { ReplayRules } from './rules.js';
import type { TraceBatch } from './trace.js';

const { simulations, rules, next } = workerData as { simulations: Simulation[]; rules: ReplayRules; next?: Int32Array };
const replays = simulations.map((simulation) => new Replay(simulation, rules, next));

parentPort?.on('message', (batch: TraceBatch | null) => {
  try {
    if (batch) for (const replay of replays) replay.add(batch);
    parentPort?.postMessage({ results: batch ? undefined : replays.map((replay) => replay.result()) });
  } catch (error) {
    if (!(error instanceof ServicecutError)) throw error;
    const { code, problem, place, fix } = error;
    parentPort?.postMessage({ failure: { code, problem, place, fix } });
  }
});
