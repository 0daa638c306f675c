export { type AlignedSet, closure, join, meet } from './lattice.js';
export { type Capacity, leastReclamation, type Reclamation, reclaimableCapacity } from './reclamation.js';
