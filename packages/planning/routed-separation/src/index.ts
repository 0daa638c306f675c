export { type CutOptions, type CutPlan, cut } from './cut/cut.js';
export type { SearchOptions } from './deadline.js';
export { type Explanation, explain } from './explain.js';
export { type FreeOptions, type FreePlan, type FreeProgress, free } from './free/free.js';
export type { Obstacles } from './obstacles.js';
