import { badArgument, quote, ServicecutError } from '@servicecut/errors';
import { grown } from '@servicecut/policies/internal';

/** One request to an LLM engine. */
export interface PrefixRequest {
  /** The blocks of its prompt, from the first. */
  readonly blocks: Int32Array;
  /** When it came, in seconds. */
  readonly time?: number;
  readonly inputTokens?: number;
  readonly outputTokens?: number;
  /** Whether its last block is not full. An engine does not cache such a block. */
  readonly endsPartial?: boolean;
}

/**
 * Requests, or just their chains of blocks. Blocks are numbered from 0 in order of first appearance, and a block always
 * follows the same one, its parent.
 */
export type PrefixTrace = Iterable<Int32Array | PrefixRequest> | AsyncIterable<Int32Array | PrefixRequest>;

const isChain = (value: unknown): value is Int32Array => ArrayBuffer.isView(value) || Array.isArray(value);

/** The blocks seen so far. It checks each request against them. */
export class BlockTree {
  parent: Int32Array = new Int32Array(0);
  size = 0;

  add(given: Int32Array | PrefixRequest): PrefixRequest {
    const request = isChain(given) ? { blocks: given } : given;
    if (!isChain(request?.blocks)) throw badArgument('trace', 'a chain of blocks', given);
    const { blocks, time = 0, inputTokens = 0, outputTokens = 0 } = request;
    if (!Number.isFinite(time)) throw badArgument('time', 'a number of seconds', time);
    for (const tokens of [inputTokens, outputTokens])
      if (!(Number.isFinite(tokens) && tokens >= 0)) throw badArgument('tokens', 'a count', tokens);
    for (let depth = 0, parent = -1; depth < blocks.length; parent = blocks[depth++]) {
      const block = blocks[depth];
      if (block < this.size && this.parent[block] === parent) continue;
      if (block !== this.size)
        throw new ServicecutError('bad-input', `block ${quote(block)} changes parent, or is numbered out of order`);
      this.parent = grown(this.parent, ++this.size);
      this.parent[block] = parent;
    }
    return blocks instanceof Int32Array ? request : { ...request, blocks: Int32Array.from(blocks) };
  }

  /** How many resident blocks lack an ancestor. */
  countStranded(isResident: (block: number) => boolean): number {
    const usable = new Uint8Array(this.size);
    let stranded = 0;
    for (let block = 0; block < this.size; block++) {
      if (!isResident(block)) continue;
      if (this.parent[block] < 0 || usable[this.parent[block]]) usable[block] = 1;
      else stranded++;
    }
    return stranded;
  }
}

/** A request without a time stays behind the one before it. */
export function inTimeOrder(requests: readonly PrefixRequest[]): PrefixRequest[] {
  let time = Number.NEGATIVE_INFINITY;
  const times = requests.map((request) => {
    time = request.time ?? time;
    return time;
  });
  return [...requests.keys()].sort((a, b) => times[a] - times[b] || a - b).map((at) => requests[at]);
}

/** The blocks of a request that may be cached. */
export function cacheable({ blocks, endsPartial }: PrefixRequest, serving: boolean): Int32Array {
  return serving && endsPartial ? blocks.subarray(0, -1) : blocks;
}
