import { refuse, type Warn } from '@servicecut/documents';
import type { TraceBatch, TraceOptions } from '../traces/batch.js';
import { checkTraceArguments } from '../traces/check-options.js';
import { looksLikeOracleGeneral, readOracleGeneral } from '../traces/oracle-general.js';
import { readPrefixTrace } from '../traces/prefix-trace.js';
import { readTextTrace } from '../traces/text-trace.js';
import { inputError, nameOfInput, peek, streamWithProgress } from './input.js';
import { streamLines } from './lines.js';

const SAMPLE_BYTES = 2400;

/** Runs a reader over a file, naming the file in what it says, and refusing one with nothing in it. */
export async function* readFrom<Item>(
  path: string,
  onWarning: Warn | undefined,
  read: (warn: Warn) => AsyncIterable<Item>,
): AsyncGenerator<Item> {
  try {
    let isEmpty = true;
    for await (const item of read((message) => onWarning?.(`${nameOfInput(path)}: ${message}`))) {
      isEmpty = false;
      yield item;
    }
    if (isEmpty) refuse(undefined, 'the trace has no requests', 'Check the step that wrote it');
  } catch (error) {
    throw inputError(error, path);
  }
}

/** Streams a cache trace from a file, compressed or not, or from standard input for `-`. */
export function loadTrace(path: string, options: TraceOptions = {}): AsyncGenerator<TraceBatch> {
  checkTraceArguments(path, options);
  const { format } = options;
  return readFrom(path, options.onWarning, async function* (onWarning) {
    const [head, chunks] = await peek(streamWithProgress(path, options.onProgress), SAMPLE_BYTES);
    const isBinary = format === undefined ? looksLikeOracleGeneral(head) : format === 'oracle-general';
    yield* isBinary
      ? readOracleGeneral(chunks, { ...options, onWarning })
      : readTextTrace(streamLines(chunks, onWarning), { ...options, onWarning });
  });
}

/** Streams an LLM prefix-cache trace in Mooncake's format, as one chain of blocks a request. */
export function loadPrefixTrace(
  path: string,
  options: Pick<TraceOptions, 'onWarning' | 'onProgress'> = {},
): AsyncGenerator<Int32Array> {
  checkTraceArguments(path, options);
  return readFrom(path, options.onWarning, (warn) =>
    readPrefixTrace(streamLines(streamWithProgress(path, options.onProgress), warn)),
  );
}
