import { checkTraceArguments } from '../traces/check-options.js';
import { type NodeRequests, type PlacementTraceOptions, readPlacementTrace } from '../traces/placement-trace.js';
import { streamWithProgress } from './input.js';
import { streamLines } from './lines.js';
import { readFrom } from './load-trace.js';

/** Reads a whole `key,node` trace from a file, compressed or not, or from standard input for `-`. */
export async function loadPlacementTrace(path: string, options: PlacementTraceOptions = {}): Promise<NodeRequests> {
  checkTraceArguments(path, options);
  const traces: NodeRequests[] = [];
  const reading = readFrom(path, options.onWarning, (onWarning) =>
    readPlacementTrace(streamLines(streamWithProgress(path, options.onProgress), onWarning), { ...options, onWarning }),
  );
  for await (const trace of reading) traces.push(trace);
  return traces[0];
}
