/** What is known of a stretch of blocks when a request leaves it. Each kind has its own chances of coming back. */
export const Kind = {
  /** Requests keep parting ways after it: a system prompt, or a document that many ask about. */
  Shared: 0,
  /** It repeats an earlier request: the turns of a conversation so far. */
  Repeated: 1,
  New: 2,
  /** A request's last block, which the next turn often rewrites. */
  Last: 3,
  /** A later request repeated what comes before it, and then went another way for long. */
  Abandoned: 4,
  /** The same, but the rest of the request was short. */
  Rewritten: 5,
} as const;
export type Kind = (typeof Kind)[keyof typeof Kind];
export const KINDS: number = Object.keys(Kind).length;

/** Consecutive blocks that were last used by the same request, and so will live and die together. */
export class Stretch {
  kind: Kind;
  blocks: readonly number[];
  /** Blocks before this one in `blocks` have since been used by other requests. */
  from = 0;
  /** Blocks from this one on have been evicted. */
  residentEnd: number;
  /** The block before `from`, or -1. */
  parent = -1;
  /** The next stretch of the same request. */
  following: Stretch | undefined = undefined;
  /** The share of it that has not come back, which is its weight as evidence. */
  weight = 1;

  /** The number of the request, and its time. */
  request = 0;
  time = 0;
  /** The requests that have used these blocks. For new blocks, those of the conversation that they continue. */
  uses = 0;
  turns = 0;
  forks = 0;
  /** As bins of age: the wait before this request, and the usual wait. -1 if there was none. */
  lastGap = -1;
  usualGap = -1;
  /** Of its request, in powers of two. */
  newBlocks = 0;
  outputTokens = 0;
  /** The last shared block before it, which stands for the application that sent the request; or -1. */
  application = -1;

  /** Its bin of age, the bin that it began in, and its neighbours there. */
  bin = 0;
  firstBin = 0;
  isAgeing = false;
  older: Stretch | undefined = undefined;
  younger: Stretch | undefined = undefined;
  /** Its number among the candidates for eviction, or -1. */
  ticket = -1;

  constructor(kind: Kind, blocks: readonly number[]) {
    this.kind = kind;
    this.blocks = blocks;
    this.residentEnd = blocks.length;
  }

  get length(): number {
    return this.blocks.length - this.from;
  }

  get resident(): number {
    return this.residentEnd - this.from;
  }

  /** How many of its blocks a chain has from this depth on. A block fixes all before it, so halving finds that. */
  matchLength(chain: Int32Array, depth: number): number {
    let least = 1;
    let most = Math.min(this.length, chain.length - depth);
    while (least < most) {
      const middle = (least + most + 1) >> 1;
      if (this.blocks[this.from + middle - 1] === chain[depth + middle - 1]) least = middle;
      else most = middle - 1;
    }
    return least;
  }

  /** Gives its first blocks to a later request. */
  behead(count: number): void {
    this.from += count;
    this.parent = this.blocks[this.from - 1];
    this.residentEnd = Math.max(this.residentEnd, this.from);
    if (this.length > 0 && this.from > this.length) this.keep(this.blocks.length);
  }

  /** Lets go of the memory of all but the blocks from `from` up to `end`. */
  keep(end: number): void {
    this.blocks = this.blocks.slice(this.from, end);
    this.residentEnd -= this.from;
    this.from = 0;
  }
}

/** 0 for 0, and one more for each doubling. */
export const magnitude = (count: number): number => 32 - Math.clz32(count);
