export type { PlacementSystem, PlacementTrace } from './model.js';
export { type RemarcPolicyOptions, remarcPolicy } from './remarc/policy.js';
export { type RemarcAction, remarcAction, remarcScore, remarcTable } from './remarc/scores.js';
export { Remarc, type RemarcOptions } from './remarc/state.js';
export { comparePlacements, type PlacementComparison, type PlacementResult } from './simulate.js';
export { placementWorkload } from './workloads.js';
