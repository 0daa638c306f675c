export type { Account, Cluster, Drain, Eviction, Objection, Reason, SystemName } from './cluster.js';
export { type ClusterExport, type ClusterOptions, readCluster } from './read-cluster.js';
