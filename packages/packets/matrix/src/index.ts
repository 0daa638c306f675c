export { type Crossover, runCrossover } from './crossover.js';
export type { Deviation } from './deviation.js';
export { type Executor, localExecutor } from './executor.js';
export type { Findings, FrameSizes } from './findings.js';
export { type MatrixPlan, PAPER_PLAN, type Task } from './plan.js';
export type { Measurement, Observations, Result, Victim, Victims } from './result.js';
export { type MatrixRow, rowsOf, type ScalePair } from './rows.js';
