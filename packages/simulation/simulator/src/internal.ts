// Building blocks for the other servicecut packages. They are not part of the public API, and may change.

export { MOST_OPTIMAL_REQUESTS } from './delayed/future.js';
export { needsFuture } from './replay.js';
export { checkHeld, MOST_HELD_REQUESTS, READ, sliceOf } from './trace.js';
export { sampler, zipfWeights } from './workloads/zipf.js';
