import { refuse } from '@servicecut/documents';
import { quote } from '@servicecut/errors';
import type { Network } from '@servicecut/network';
import { headerKey, isComment } from '../tables/rows.js';

/** Reads one demand id a line, under an optional header. */
export function readDemandTrace(text: string, { demands }: Network): string[] {
  const known = new Set(demands.ids);
  const requests: string[] = [];
  for (const [at, line] of text.split(/\r\n?|\n/).entries()) {
    const id = known.has(line) ? line : line.trim().replace(/^"(.*)"$/, '$1');
    if (known.has(id)) requests.push(id);
    else if (id !== '' && !isComment(id) && !(requests.length === 0 && /^(demand|id|demandid)$/.test(headerKey(id)))) {
      refuse(`line ${at + 1}`, `unknown demand ${quote(id)}`, 'Write one demand id of the network on each line');
    }
  }
  return requests.length > 0
    ? requests
    : refuse(undefined, 'the file has no requests', 'Write one demand id on each line');
}
