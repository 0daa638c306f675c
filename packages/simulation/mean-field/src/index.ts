export type { Arrivals, PhaseType } from './arrivals.js';
export { leastCapacity, type ModelSolution, solveModel } from './fixed-point.js';
export type { Model } from './model.js';
export { zipfPopularities } from './popularities.js';
export { scanMissRatio } from './scan.js';
export { solveTransient, type TransientPoint } from './transient.js';
