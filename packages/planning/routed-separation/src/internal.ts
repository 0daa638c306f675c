// What `waves` shares with the other searches. It is not part of the public API, and may change.
export { type BlockItems, blockItems } from './block-items.js';
export { Deadline } from './deadline.js';
export { type Trial, Trials } from './trial.js';
