import { type Chunks, peek } from '../text/chunks.js';
import { streamLines, withSample } from '../text/lines.js';
import type { TraceBatch } from './batch.js';
import type { BinaryFormat, TextFormat } from './format.js';
import type { TraceOptions } from './options.js';
import type { TraceReading } from './reading.js';
import { TRACE_FORMATS } from './registry.js';
import { SizeChanges } from './size-changes.js';
import { anyLayout } from './text-trace.js';

const SAMPLE_BYTES = 2400;

async function* startingWith(first: string[], rest: AsyncIterable<string[]>): AsyncGenerator<string[]> {
  yield first;
  yield* rest;
}

/** The format that was chosen, or else the first that recognises the input. */
function formatFor(
  { format }: TraceOptions,
  recognises: (format: BinaryFormat | TextFormat) => boolean | undefined,
): BinaryFormat | TextFormat | undefined {
  return format === undefined ? [...TRACE_FORMATS.values()].find(recognises) : TRACE_FORMATS.get(format);
}

/** Reads a trace of lines, in any format. */
export async function* readTextTrace(
  batches: AsyncIterable<string[]>,
  options: TraceOptions,
): AsyncGenerator<TraceBatch> {
  const sampled = withSample(batches);
  // The loop runs once, and closes the input however the reader ends.
  for await (const sample of sampled) {
    const format = formatFor(options, (each) => each.kind === 'lines' && each.recognise?.(sample, options));
    yield* (format?.kind === 'lines' ? format : anyLayout).read(startingWith(sample, sampled), options);
  }
}

/** Reads a trace from uncompressed bytes, in any format. */
export async function* readTrace(bytes: Chunks, options: TraceOptions): AsyncGenerator<TraceBatch> {
  const [head, chunks] = await peek(bytes, SAMPLE_BYTES);
  const format = formatFor(options, (each) => each.kind === 'bytes' && each.recognise?.(head));
  let reading: TraceReading | undefined;
  const onRead = (found: TraceReading): void => {
    reading = found;
  };
  const changes = options.onRead && new SizeChanges();
  const batches =
    format?.kind === 'bytes'
      ? format.read(chunks, { ...options, onRead })
      : readTextTrace(streamLines(chunks, options.onWarning), { ...options, onRead });
  for await (const batch of batches) {
    changes?.add(batch);
    yield batch;
  }
  if (reading && changes) options.onRead?.({ ...reading, sizeChanges: changes.count });
}
