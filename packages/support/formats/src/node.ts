export { explainIoError } from './node/io-error.js';
export {
  type LoadNetworkOptions,
  loadCertificate,
  loadDemandTrace,
  loadInputs,
  loadJson,
  loadNetwork,
} from './node/load.js';
export { loadPlacementTrace } from './node/load-placement-trace.js';
export { loadModelConfig, loadPrefixLog, loadPrefixTrace } from './node/load-prompts.js';
export { loadTrace } from './node/load-trace.js';
export { type FileContent, writeAtomically } from './node/output.js';
export type { PrefixLogOptions, PrefixRequest } from './prompts/layout.js';
export type { PrefixLog } from './prompts/prefix-log.js';
export type { TraceBatch } from './traces/batch.js';
export type { TraceOptions } from './traces/options.js';
export type { PlacementTraceOptions } from './traces/placement-options.js';
export type { NodeRequests } from './traces/placement-trace.js';
export type { OperationCounts, TraceReading } from './traces/reading.js';
export type { TraceFormat } from './traces/registry.js';
