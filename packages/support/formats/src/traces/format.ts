import type { Chunks } from '../text/chunks.js';
import type { TraceBatch, TraceSettings } from './batch.js';

/** A trace of records in bytes. These are asked first, before anything is decoded. */
export interface BinaryFormat {
  readonly kind: 'bytes';
  recognise?(head: Uint8Array): boolean;
  read(chunks: Chunks, options: TraceSettings): AsyncIterable<TraceBatch>;
}

/** A trace of lines. Text that no format recognises is read as keys or records, by its layout. */
export interface TextFormat {
  readonly kind: 'lines';
  /** May refuse what looks like this format, but is in doubt. */
  recognise?(sample: readonly string[], options: TraceSettings): boolean;
  /** The first batch is a whole sample. */
  read(batches: AsyncIterable<string[]>, options: TraceSettings): AsyncIterable<TraceBatch>;
}
