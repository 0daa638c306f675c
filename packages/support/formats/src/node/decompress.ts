import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { refuse } from '@servicecut/documents';
import type { Chunks } from '../text/chunks.js';

/** About 1.5 MB, and a whole number of 24-byte trace records. */
export const CHUNK_BYTES = 24 << 16;
/** After an error the zstd decoder yields nothing for ever. Honest input does so at most once a frame. */
const MOST_EMPTY_STEPS = CHUNK_BYTES / 8;

function damaged(format: string, detail = ''): never {
  return refuse(undefined, `the ${format} data is damaged or cut off${detail}`, 'Copy or compress the file again');
}

async function* gunzip(chunks: Chunks): Chunks {
  try {
    // Errors surface through the iteration, so the callback has nothing to do.
    yield* pipeline(Readable.from(chunks, { objectMode: false }), createGunzip({ chunkSize: CHUNK_BYTES }), () => {});
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code?.startsWith('Z_')) damaged('gzip', ` (${message})`);
    throw error;
  }
}

async function* unzstd(chunks: Chunks): Chunks {
  const decoder = new (await import('zstddec/stream')).ZSTDDecoder();
  await decoder.init();
  // The decoder pulls its input without waiting, one chunk a step at most, so one is always kept ready.
  const ready: Uint8Array[] = [];
  function* input(): Generator<Uint8Array> {
    for (let chunk = ready.pop(); chunk; chunk = ready.pop()) yield chunk;
  }
  const output = decoder.decodeStreaming(input());
  function* decodeWhile(more: () => boolean): Generator<Uint8Array> {
    for (let emptySteps = 0; more(); ) {
      let step: IteratorResult<Uint8Array>;
      try {
        step = output.next();
      } catch {
        damaged('zstd');
      }
      if (step.done) return;
      emptySteps = step.value.length > 0 ? 0 : emptySteps + 1;
      if (emptySteps > MOST_EMPTY_STEPS) damaged('zstd', ', or needs a window above 128 MiB');
      if (emptySteps === 0) yield step.value;
    }
  }
  for await (const chunk of chunks) {
    if (chunk.length > 0) ready.push(chunk);
    yield* decodeWhile(() => ready.length > 0);
  }
  yield* decodeWhile(() => true);
}

/** How to decompress a file that starts with these four bytes, if it is compressed. */
export function decompressorFor(head: Uint8Array): ((chunks: Chunks) => Chunks) | undefined {
  const magic = Buffer.from(head.subarray(0, 4)).toString('hex');
  if (magic.startsWith('1f8b08')) return gunzip;
  // A zstd file may start with a skippable frame.
  if (/^(28b52ffd|5.2a4d18)$/.test(magic)) return unzstd;
  if (/^(fd377a58|425a683[1-9]|04224d18)$/.test(magic)) {
    refuse(undefined, 'the file is compressed with xz, bzip2 or lz4', 'Decompress it, or use gzip or zstd');
  }
  return undefined;
}
