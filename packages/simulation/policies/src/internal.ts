// Building blocks for the other servicecut packages. They are not part of the public API, and may change.

export { checkContext, createPolicy } from './context.js';
export { Arc } from './policies/arc.js';
export { type Named, parseSpec } from './spec.js';
export { grown } from './structures/arrays.js';
export { Bag } from './structures/bag.js';
export { IdHeap } from './structures/heap.js';
export { Queues } from './structures/queues.js';
