export { forwardClosure } from './closure.js';
export { inProcessTransport } from './in-process.js';
export { createReplica, type Replica, type ReplicaListener, type ReplicaOptions } from './replica.js';
export type { Transport } from './transport.js';
