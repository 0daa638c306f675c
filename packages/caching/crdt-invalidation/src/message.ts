import { ServicecutError } from '@servicecut/errors';
import { isCount, isKeyList } from './checks.js';
import type { Peer, Tombstone } from './transport.js';

const FORMAT = 1;
/** Writers' names are remembered, so their length is part of the bound on memory. */
const LONGEST_WRITER = 64;

/** JSON escapes lone surrogates, so any key survives the trip through UTF-8. */
export function encode({ writer, version, keys }: Tombstone): string {
  return JSON.stringify({ format: FORMAT, writer, version, keys });
}

function parse(text: string): Record<string, unknown> {
  try {
    return JSON.parse(text) ?? {};
  } catch {
    return {};
  }
}

/** Hands a message to a replica, or reports why not. Keys may be private, so reports quote nothing. */
export function deliver(peer: Peer, text: string, place: string): void {
  const { format, writer, version, keys } = parse(text);
  if (isCount(format) && format > FORMAT) {
    const problem = `a message has format ${format} and this release reads ${FORMAT}, so everything was dropped`;
    peer.report(new ServicecutError('bad-input', problem, { place, fix: 'Upgrade this process' }));
    // It is a real invalidation, of keys that we cannot make out.
    peer.reset();
    return;
  }
  const named = typeof writer === 'string' && writer.length <= LONGEST_WRITER && isCount(version);
  if (format === FORMAT && named && (keys === null || isKeyList(keys))) peer.receive({ writer, version, keys });
  else peer.report(new ServicecutError('bad-input', 'dropped a malformed message', { place }));
}
