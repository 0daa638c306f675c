export { explainIoError } from './node/io-error.js';
export { type LoadNetworkOptions, loadDemandTrace, loadInputs, loadJson, loadNetwork } from './node/load.js';
export { loadPlacementTrace } from './node/load-placement-trace.js';
export { loadPrefixTrace, loadTrace } from './node/load-trace.js';
export { type FileContent, writeAtomically } from './node/output.js';
export type { TraceBatch, TraceFormat, TraceOptions } from './traces/batch.js';
export type { NodeRequests, PlacementTraceOptions } from './traces/placement-trace.js';
