// What is known to make a wave unsafe. Blocks are numbered from 0 here, counting only those that are being planned.
import type { Adjacency } from '@servicecut/network';
import { groupByRow } from '@servicecut/network/internal';

/** An item of this weight may never be lost. */
export const FORBIDDEN = -1;
/** Past this many blocks, one item is cheaper to keep than all its pairs. */
const MOST_PAIRED = 32;

/** The rules in flat arrays, for the searches. */
export interface Rules {
  readonly blockCount: number;
  /** The blocks with which each block may never share a wave. */
  readonly rivals: Adjacency;
  /** An item is lost by a wave that holds more than its slack of its copies. Its entries are from `start[i]` on. */
  readonly start: Int32Array;
  readonly slack: Int32Array;
  readonly weight: Float64Array;
  /** The most copies of each item that one block holds. */
  readonly mostCopies: Int32Array;
  /** For each entry: its item, its block, and how many copies that block holds. */
  readonly item: Int32Array;
  readonly block: Int32Array;
  readonly copies: Int32Array;
  readonly entriesOf: Adjacency;
  /** The most weight that a wave may lose, and whether any item has a weight. */
  readonly limit: number;
  readonly hasWeights: boolean;
}

/** Whether the rules are mostly about more than pairs, as those of erasure codes are. */
export const isMostlyItems = ({ slack, rivals }: Rules): boolean => 4 * slack.length > rivals.items.length;

function withoutRepeats({ start, items }: Adjacency): Adjacency {
  const seenBy = new Int32Array(start.length).fill(-1);
  let length = 0;
  for (let row = 0, at = 0; row + 1 < start.length; row++) {
    const end = start[row + 1];
    start[row] = length;
    for (; at < end; at++) {
      if (seenBy[items[at]] !== row) items[length++] = items[at];
      seenBy[items[at]] = row;
    }
  }
  start[start.length - 1] = length;
  return { start, items: items.slice(0, length) };
}

/** Gathers rules: first those that the network shows, then those that failed waves teach. */
export class RuleBook {
  readonly blockCount: number;
  readonly #limit: number;
  readonly #pairs: [number[], number[]] = [[], []];
  readonly #items = {
    start: [0],
    slack: [] as number[],
    weight: [] as number[],
    block: [] as number[],
    copies: [] as number[],
  };
  /** Items on the same blocks are one item. */
  readonly #known = new Map<string, number>();
  #rules: Rules | undefined;

  constructor(blockCount: number, limit: number) {
    this.blockCount = blockCount;
    this.#limit = limit;
  }

  /** A wave that holds more than `slack` of these copies loses `weight`. */
  add(blocks: readonly number[], copies: readonly number[], slack: number, weight: number): void {
    if (weight === 0 || copies.reduce((sum, count) => sum + count, 0) <= slack) return;
    this.#rules = undefined;
    if (weight === FORBIDDEN && blocks.length <= MOST_PAIRED && this.#addPairs(blocks, copies, slack)) return;
    const key = `${weight === FORBIDDEN} ${slack} ${blocks.map((block, at) => `${block}x${copies[at]}`).sort()}`;
    const items = this.#items;
    const earlier = this.#known.get(key);
    if (earlier !== undefined) {
      if (weight !== FORBIDDEN) items.weight[earlier] += weight;
      return;
    }
    this.#known.set(key, items.slack.length);
    for (const [at, block] of blocks.entries()) {
      items.block.push(block);
      items.copies.push(copies[at]);
    }
    items.start.push(items.block.length);
    items.slack.push(slack);
    items.weight.push(weight);
  }

  /** Adds the pairs that lose an item by themselves. Returns whether every pair does, so that they say it all. */
  #addPairs(blocks: readonly number[], copies: readonly number[], slack: number): boolean {
    let all = true;
    for (let a = 0; a < blocks.length; a++) {
      for (let b = 0; b < a; b++) {
        if (copies[a] + copies[b] <= slack) all = false;
        else {
          this.#pairs[0].push(blocks[a], blocks[b]);
          this.#pairs[1].push(blocks[b], blocks[a]);
        }
      }
    }
    return all;
  }

  get rules(): Rules {
    this.#rules ??= this.#compile();
    return this.#rules;
  }

  #compile(): Rules {
    const { blockCount } = this;
    const [start, slack, block, copies] = (['start', 'slack', 'block', 'copies'] as const).map(
      (name) => new Int32Array(this.#items[name]),
    );
    const weight = new Float64Array(this.#items.weight);
    const item = new Int32Array(block.length);
    for (let index = 0; index < slack.length; index++) item.fill(index, start[index], start[index + 1]);
    const rivals = withoutRepeats(
      groupByRow(blockCount, new Int32Array(this.#pairs[0]), new Int32Array(this.#pairs[1])),
    );
    const entriesOf = groupByRow(
      blockCount,
      block,
      block.map((_, entry) => entry),
    );
    const mostCopies = new Int32Array(slack.length);
    for (const [entry, count] of copies.entries()) mostCopies[item[entry]] = Math.max(mostCopies[item[entry]], count);
    const hasWeights = weight.some((each) => each !== FORBIDDEN);
    return {
      blockCount,
      rivals,
      start,
      slack,
      weight,
      mostCopies,
      item,
      block,
      copies,
      entriesOf,
      limit: this.#limit,
      hasWeights,
    };
  }
}
