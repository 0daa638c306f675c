import { refuse, type Warn } from '@servicecut/documents';
import { ServicecutError } from '@servicecut/errors';
import { type Chunks, joinBytes, peek } from './chunks.js';
import { decodeText, markedEncoding } from './decode.js';
import { MOST_LINE_BYTES, SAMPLE_LINES } from './limits.js';

const [LINE_FEED, CARRIAGE_RETURN] = [10, 13];
const SAMPLE_BYTES = 512;

async function* asUtf8(chunks: Chunks, encoding: string): Chunks {
  const decoder = new TextDecoder(encoding, { fatal: true });
  const encoder = new TextEncoder();
  const convert = (chunk?: Uint8Array): Uint8Array => {
    try {
      return encoder.encode(decoder.decode(chunk, { stream: chunk !== undefined }));
    } catch {
      return refuse(undefined, `the file is marked as ${encoding}, but is damaged or cut off`, 'Save it as UTF-8');
    }
  };
  for await (const chunk of chunks) yield convert(chunk);
  yield convert();
}

/** Where the last whole line ends. A final CR is held back, in case an LF follows it. */
function endOfLines(bytes: Uint8Array): number {
  const lastFeed = bytes.lastIndexOf(LINE_FEED);
  return 1 + (lastFeed >= 0 ? lastFeed : bytes.subarray(0, -1).lastIndexOf(CARRIAGE_RETURN));
}

/** Text as batches of lines, in constant memory, with the same care for encodings as whole files get. */
export async function* streamLines(
  chunks: Chunks,
  onWarning?: Warn,
  mostLineBytes: number = MOST_LINE_BYTES,
): AsyncGenerator<string[]> {
  const [head, whole] = await peek(chunks, SAMPLE_BYTES);
  const encoding = markedEncoding(head);
  let warned = false;
  let count = 0;
  const linesOf = (bytes: Uint8Array): string[] => {
    const text = decodeText(bytes, (message) => {
      if (!warned) onWarning?.(message);
      warned = true;
    });
    const lines = text.includes('\r') ? text.split(/\r\n?|\n/) : text.split('\n');
    if (lines.at(-1) === '') lines.pop();
    count += lines.length;
    return lines;
  };
  let rest: Uint8Array = new Uint8Array(0);
  for await (const chunk of encoding?.startsWith('utf-16') ? asUtf8(whole, encoding) : whole) {
    const bytes = rest.length > 0 ? joinBytes([rest, chunk]) : chunk;
    const end = endOfLines(bytes);
    if (end > 0) yield linesOf(bytes.subarray(0, end));
    rest = bytes.subarray(end);
    if (rest.length > mostLineBytes) {
      const problem = `the line is longer than ${mostLineBytes / 2 ** 20} MiB`;
      throw new ServicecutError('limit', problem, {
        place: `line ${count + 1}`,
        fix: 'Check that it is the file you meant',
      });
    }
  }
  if (rest.length > 0) yield linesOf(rest);
}

/** Lines in batches of which the first is long enough to tell the format by. */
export async function* withSample(batches: AsyncIterable<string[]>): AsyncGenerator<string[]> {
  let sample: string[] | undefined = [];
  for await (const lines of batches) {
    if (!sample) yield lines;
    else {
      sample = sample.concat(lines);
      if (sample.length < SAMPLE_LINES) continue;
      yield sample;
      sample = undefined;
    }
  }
  if (sample?.length) yield sample;
}
