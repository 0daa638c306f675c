// How a request's stretches come from those that it repeats: which are one conversation, and which are shared by many.
import { Kind, magnitude, Stretch } from './stretch.js';

/** The latest gap's share of the usual gap. */
const GAP_WEIGHT = 0.3;
/** Leaving behind less than this share of what was repeated is an edit, and not another conversation. */
const LEAST_FORK = 0.3;
/** Blocks are shared once requests have parted after them twice, and in at least one use of so many. */
const USES_FOR_A_FORK = 4;
const NO_BLOCKS: readonly number[] = [];

/** Most stretches are short, and a short typed array costs several times as much to make and collect. */
function copyOf(chain: Int32Array, from: number, end: number): number[] {
  const blocks = new Array<number>(end - from);
  for (let at = from; at < end; at++) blocks[at - from] = chain[at];
  return blocks;
}

export class Lineage {
  readonly #chain: Int32Array;
  readonly #stretches: Stretch[] = [];
  readonly #starts: number[] = [];
  #lastRequest = -1;
  /** How many blocks of the chain were known. */
  depth = 0;

  constructor(chain: Int32Array) {
    this.#chain = chain;
  }

  /** The chain's next blocks were the first `count` of an earlier stretch, which has given them up. */
  inherit(earlier: Stretch, count: number, onChange: (stretch: Stretch) => void): void {
    const isShared = earlier.kind === Kind.Shared;
    let heir = this.#stretches.at(-1);
    const joins =
      heir !== undefined &&
      earlier.request === this.#lastRequest &&
      (heir.kind === Kind.Shared) === isShared &&
      (!isShared || magnitude(heir.forks) === magnitude(earlier.forks));
    if (heir === undefined || !joins) heir = this.#heirOf(earlier);
    else if (earlier.kind === Kind.Shared || earlier.kind === Kind.Repeated) heir.uses = earlier.uses + 1;
    else if (earlier.kind !== Kind.Abandoned) heir.turns = earlier.turns + 1;
    this.#lastRequest = earlier.request;
    this.depth += count;

    const rest = this.#restOf(earlier);
    if (rest === undefined) return;
    let left = 0;
    for (let each: Stretch | undefined = rest; each && each.length > 0; each = each.following) left += each.length;
    const wasNew = earlier.kind === Kind.New || earlier.kind === Kind.Last;
    const isFork = left > 1 && (!wasNew || left > LEAST_FORK * (this.depth - (this.#starts.at(-1) as number)));
    if (isFork) {
      heir.forks++;
      heir.turns = 0;
      if (heir.forks >= 2 && heir.forks * USES_FOR_A_FORK >= heir.uses) heir.kind = Kind.Shared;
    }
    // That another request used the same system prompt says nothing about a conversation.
    if (isShared) return;
    for (let each: Stretch | undefined = rest; each && each.length > 0; each = each.following) {
      if (each.kind === Kind.Shared) continue;
      each.kind = isFork ? Kind.Abandoned : Kind.Rewritten;
      onChange(each);
    }
  }

  /** All the request's stretches in order, with those of its new blocks. */
  finish(outputTokens: number): Stretch[] {
    const [chain, stretches, starts] = [this.#chain, this.#stretches, this.#starts];
    const before = stretches.at(-1);
    const newBlocks = chain.length - this.depth;
    if (newBlocks > 1) this.#addNew(Kind.New, this.depth, before);
    if (newBlocks > 0) this.#addNew(Kind.Last, chain.length - 1, before);
    starts.push(chain.length);
    const shared = stretches.findLastIndex(({ kind }) => kind === Kind.Shared);
    for (let at = 0; at < stretches.length; at++) {
      const stretch = stretches[at];
      stretch.blocks = copyOf(chain, starts[at], starts[at + 1]);
      stretch.residentEnd = stretch.blocks.length;
      stretch.parent = at === 0 ? -1 : chain[starts[at] - 1];
      stretch.following = at + 1 < stretches.length ? stretches[at + 1] : undefined;
      stretch.newBlocks = magnitude(newBlocks);
      stretch.outputTokens = magnitude(outputTokens);
      stretch.application = shared < 0 ? -1 : chain[starts[shared + 1] - 1];
    }
    return stretches;
  }

  /** What the earlier request went on with, if the chain does not. */
  #restOf(earlier: Stretch): Stretch | undefined {
    if (earlier.length > 0) return earlier;
    const next = earlier.following;
    const isNext = next !== undefined && next.length > 0 && next.parent === earlier.parent;
    return isNext && next.blocks[next.from] !== this.#chain[this.depth] ? next : undefined;
  }

  #heirOf({ kind, uses, turns, forks, bin, usualGap }: Stretch): Stretch {
    const heir = this.#add(kind === Kind.Shared ? Kind.Shared : Kind.Repeated, this.depth);
    heir.uses = uses + 1;
    heir.turns = turns + 1;
    heir.forks = forks;
    heir.lastGap = bin;
    heir.usualGap = usualGap < 0 ? bin : usualGap + (bin - usualGap) * Math.max(GAP_WEIGHT, 1 / heir.uses);
    return heir;
  }

  #addNew(kind: Kind, start: number, before: Stretch | undefined): void {
    const stretch = this.#add(kind, start);
    if (before === undefined || before.kind === Kind.Shared) return;
    stretch.turns = before.turns;
    stretch.uses = before.turns > 0 ? before.uses : 0;
    stretch.lastGap = before.lastGap;
    stretch.usualGap = before.usualGap;
  }

  #add(kind: Kind, start: number): Stretch {
    const stretch = new Stretch(kind, NO_BLOCKS);
    this.#stretches.push(stretch);
    this.#starts.push(start);
    return stretch;
  }
}
