// The JSON objects of a log of LLM requests. A prompt is private, so no message here quotes the file.
import { isObject, type JsonObject, refuse } from '@servicecut/documents';
import { tooLarge } from '../text/decode.js';
import { MOST_FILE_BYTES } from '../text/limits.js';

export interface PlacedRecord {
  readonly record: JsonObject;
  readonly place: string;
}

/** A double would merge neighbouring 64-bit ids, so long integers among them are quoted first. */
function parse(text: string): unknown {
  const quoted = (list: string): string => list.replace(/(?<=[[,]\s*)-?\d{16,}(?=\s*[,\]])/g, '"$&"');
  try {
    return JSON.parse(/\d{16}/.test(text) ? text.replace(/"hash_ids"\s*:\s*(\[[^\]]*\]|\{[^}]*\})/g, quoted) : text);
  } catch {
    return undefined;
  }
}

function* recordsIn(value: unknown, place: string): Generator<PlacedRecord> {
  for (const [at, record] of (Array.isArray(value) ? value : [value]).entries()) {
    const where = Array.isArray(value) ? `${place}, item ${at + 1}` : place;
    if (!isObject(record)) {
      const fix = 'Write one JSON object a line, with hash_ids, messages or a prompt';
      refuse(where, 'the line is cut off, or is no request', fix);
    }
    yield { record, place: where };
  }
}

/** Reads JSON Lines, or JSON that is spread over lines: a list, an object, or one such after another. */
export async function* readRecords(batches: AsyncIterable<string[]>): AsyncGenerator<PlacedRecord> {
  let line = 0;
  let open: { line: number; lines: string[]; bytes: number } | undefined;
  for await (const lines of batches) {
    for (const text of lines) {
      line++;
      if (open === undefined) {
        if (text.trim() === '') continue;
        const value = parse(text);
        const goesOn = value === undefined && /^\s*(\[|\{\s*$)/.test(text);
        if (goesOn) open = { line, lines: [text], bytes: text.length };
        else yield* recordsIn(value, `line ${line}`);
        continue;
      }
      open.lines.push(text);
      open.bytes += text.length + 1;
      if (open.bytes > MOST_FILE_BYTES) throw tooLarge();
      // Where objects are printed one after another, as jq does, each ends at the margin and the next starts there.
      const isIndented = open.lines[0][0] === '{' && /^\s/.test(open.lines[1]);
      if (!isIndented || text.trimEnd() !== '}') continue;
      yield* recordsIn(parse(open.lines.join('\n')), `line ${open.line}`);
      open = undefined;
    }
  }
  if (open) yield* recordsIn(parse(open.lines.join('\n')), `line ${open.line}`);
}
