// libCacheSim's oracleGeneral: 24-byte little-endian records of u32 seconds, u64 id, u32 size, and i64 position of the
// next request. That last field is not trusted; Belady's future is worked out from the ids.
import { refuse } from '@servicecut/documents';
import { joinBytes } from '../text/chunks.js';
import { BatchBuilder, FULL_BATCH, type TraceBatch, type TraceSettings } from './batch.js';
import type { BinaryFormat } from './format.js';
import { hashNumber, NumberTable } from './key-tables.js';
import { readingOf } from './reading.js';

const RECORD_BYTES = 24;
const WORDS = 6;
const [TIME, LOW, HIGH, SIZE, NEXT_HIGH] = [0, 1, 2, 3, 5];
/** Records whose slots are fetched together: enough to overlap misses, and few enough to stay in the nearest cache. */
const PREFETCH_WORDS = 256 * WORDS;

/** Text never has these bytes where a record has the top of its last field: 0 for a position, or a mark for never. */
function looksLikeOracleGeneral(head: Uint8Array): boolean {
  const view = new DataView(head.buffer, head.byteOffset, head.length);
  const records = Math.min(100, Math.floor(head.length / RECORD_BYTES));
  const tops = Array.from({ length: records }, (_, record) =>
    view.getInt32(RECORD_BYTES * record + 4 * NEXT_HIGH, true),
  );
  return records > 0 && tops.every((top) => top === -1 || top === 0x7fffffff || (top >= 0 && top < 9));
}

async function* wholeRecords(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Int32Array> {
  let rest: Uint8Array = new Uint8Array(0);
  let total = 0;
  for await (const chunk of chunks) {
    total += chunk.length;
    const bytes = rest.length > 0 || chunk.byteOffset % 4 !== 0 ? joinBytes([rest, chunk]) : chunk;
    const records = Math.floor(bytes.length / RECORD_BYTES);
    rest = Uint8Array.from(bytes.subarray(RECORD_BYTES * records));
    yield new Int32Array(bytes.buffer, bytes.byteOffset, WORDS * records);
  }
  if (rest.length > 0) {
    const place = `record ${Math.ceil(total / RECORD_BYTES)}, byte ${total - rest.length}`;
    refuse(place, `the record is cut off after ${rest.length} of its ${RECORD_BYTES} bytes`, 'Copy the file again');
  }
}

function decode(words: Int32Array, keys: NumberTable, { withTimes, withHashes }: TraceSettings): TraceBatch {
  const ids = new Int32Array(words.length / WORDS);
  const sizes = new Float64Array(ids.length);
  const times = withTimes ? new Float64Array(ids.length) : undefined;
  const hashes = withHashes ? new Float64Array(ids.length) : undefined;
  let count = 0;
  for (let from = 0; from < words.length; from += PREFETCH_WORDS) {
    const end = Math.min(words.length, from + PREFETCH_WORDS);
    keys.prefetch(words, from + LOW, end, WORDS);
    for (let at = from; at < end; at += WORDS) {
      if (words[at + SIZE] === 0) continue;
      if (times !== undefined) times[count] = words[at + TIME] >>> 0;
      sizes[count] = words[at + SIZE] >>> 0;
      if (hashes !== undefined) hashes[count++] = hashNumber(words[at + LOW], words[at + HIGH]);
      else ids[count++] = keys.intern(words[at + LOW], words[at + HIGH]);
    }
  }
  return {
    ids: ids.subarray(0, count),
    sizes: sizes.subarray(0, count),
    times: times?.subarray(0, count),
    hashes: hashes?.subarray(0, count),
  };
}

async function* readOracleGeneral(
  chunks: AsyncIterable<Uint8Array>,
  options: TraceSettings,
): AsyncGenerator<TraceBatch> {
  const keys = new NumberTable();
  const pages = new BatchBuilder(options);
  let [records, empty] = [0, 0];
  for await (const words of wholeRecords(chunks)) {
    if (options.pageSize === undefined) {
      const batch = decode(words, keys, options);
      empty += words.length / WORDS - batch.ids.length;
      if (batch.ids.length > 0) yield batch;
      continue;
    }
    for (let at = 0; at < words.length; at += WORDS) {
      const [time, low, high, size] = Uint32Array.from(words.subarray(at, at + 4));
      records++;
      if (size === 0) empty++;
      else
        pages.addBlocks(
          low + 2 ** 32 * high,
          { size, time: options.withTimes ? time : undefined },
          () => `record ${records}`,
        );
      if (pages.length >= FULL_BATCH) yield pages.take();
    }
  }
  if (pages.length > 0) yield pages.take();
  if (empty > 0) options.onWarning?.(`${empty} records of size 0 are skipped`);
  options.onRead?.(readingOf('oracle-general', { keyColumns: ['id'], sizeColumn: 'size' }));
}

export const oracleGeneral: BinaryFormat = {
  kind: 'bytes',
  recognise: looksLikeOracleGeneral,
  read: readOracleGeneral,
};
