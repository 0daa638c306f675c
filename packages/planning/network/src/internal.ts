// For the other servicecut packages. It is not part of the public API, and may change.

export { groupByRow } from './adjacency.js';
export { scaleToUnits, unitsWithin } from './amounts.js';
export { checkNetwork } from './check-network.js';
export { everyDemandProtected } from './derived.js';
export { knownNames, labelsOf, namesFor, withNames } from './labels.js';
export { forRemoval, occupiedLocations } from './removal.js';
export { hashString, randomSeed } from './string-hash.js';
