// For `formats`, which puts tables and flags between these steps. It is not part of the public API, and may change.

export { clusterOf } from './account.js';
export { bareOsdMap, withoutMissingShards } from './ceph/bare-lists.js';
export { checkClusterOptions } from './read-cluster.js';
export { combine, type Recognised, recognise, SYSTEMS } from './recognise.js';
export { COUNTED, type Group, ReplicaMap } from './replica-map.js';
export { guardShortItems } from './short-items.js';
export { nodesFile, toNetwork, unplacedNodes } from './to-network.js';
