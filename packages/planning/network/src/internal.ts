// For the other servicecut packages. It is not part of the public API, and may change.
import { badArgument } from '@servicecut/errors';
import type { Network } from './network.js';

export { groupByRow } from './adjacency.js';
export { scaleToUnits, unitsWithin } from './amounts.js';
export { everyDemandProtected } from './derived.js';
export { knownNames, labelsOf, namesFor, withNames } from './labels.js';
export { forRemoval, occupiedLocations } from './removal.js';
export { hashString, randomSeed } from './string-hash.js';

/** Refuses anything but a {@link Network}, such as the file from which one is made. It does not look inside. */
export function checkNetwork(network: Network): void {
  if (typeof network?.locationCount !== 'number' || !network.nodes?.ids || !network.links?.start)
    throw badArgument('network', 'a Network', network, 'Make one with createNetwork or readNetwork');
}
