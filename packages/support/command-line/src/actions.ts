// What is needed once a command runs.
export { type DeliveryFlags, deliver } from './deliver.js';
export { openNetwork, splitIds } from './open-network.js';
export { answer, print, printJson, sharesDestination, warn } from './output.js';
export { checkOutput, writeOutput } from './output-file.js';
export { Progress } from './progress.js';
export { statOf } from './stat-of.js';
