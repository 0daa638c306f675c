import { refuse } from '@servicecut/documents';
import { quote } from '@servicecut/errors';
import { parseJsonLine } from '../tables/log-records.js';
import { TextTable } from './key-tables.js';

/** Reads Mooncake's JSON Lines: each request is a chain of `hash_ids`, and an id must always follow the same one. */
export async function* readPrefixTrace(batches: AsyncIterable<string[]>): AsyncGenerator<Int32Array> {
  const blocks = new TextTable();
  const parents: number[] = [];
  const firstLines: number[] = [];
  let line = 0;
  for await (const lines of batches) {
    for (const text of lines) {
      const place = `line ${++line}`;
      if (text.trim() === '') continue;
      const ids = parseJsonLine(text)?.hash_ids;
      if (!Array.isArray(ids) || !ids.every((id) => typeof id === 'string' || Number.isSafeInteger(id))) {
        refuse(
          place,
          `the line is cut off, or is no request: ${quote(text)}`,
          'Write one JSON object a line, with a list of hash_ids',
        );
      }
      let parent = -1;
      yield Int32Array.from(ids, (id) => {
        const block = blocks.intern(String(id));
        if (block === parents.length) {
          parents.push(parent);
          firstLines.push(line);
        } else if (parents[block] !== parent) {
          const problem = `block ${quote(id)} has another parent here than on line ${firstLines[block]}`;
          refuse(place, problem, 'Each id must name a whole prefix, not the content of one block');
        }
        parent = block;
        return block;
      });
    }
  }
}
