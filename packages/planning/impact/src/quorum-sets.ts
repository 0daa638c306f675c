// The blocks that are in at least `times` of many sets. The sets are split together, bit by bit, and equal parts are
// merged and counted, so a part that many servers share is visited once. Recursion is on the bits of a block number.
import { type BlockSets, EMPTY } from './block-sets.js';

/** Past this many remembered numbers, all are forgotten. */
const MOST_REMEMBERED = 1 << 22;

export class QuorumSets {
  readonly #sets: BlockSets;
  /** A stack of lists, each of distinct sets followed by how many servers have them: set, count, set, count. */
  #stack = new Int32Array(64);
  #top = 0;
  /** Where each set was last put on the stack. It is trusted only if the set is found there. */
  #placeOf = new Int32Array(0);
  /** Demands with servers near each other come to the same lists. By hash: the list, then `times` and the result. */
  readonly #known = new Map<number, Int32Array>();
  #remembered = 0;

  constructor(sets: BlockSets) {
    this.#sets = sets;
  }

  inAtLeast(members: Int32Array, times: number): number {
    if (this.#placeOf.length < this.#sets.count) this.#placeOf = new Int32Array(2 * this.#sets.count);
    this.#top = 0;
    for (let at = 0; at < members.length; at++) if (members[at] !== EMPTY) this.#put(0, members[at], 1);
    return this.#solve(0, times);
  }

  /** Adds to the topmost list, which starts at `from`. */
  #put(from: number, set: number, count: number): void {
    const place = this.#placeOf[set];
    if (place >= from && place < this.#top && this.#stack[place] === set) {
      this.#stack[place + 1] += count;
      return;
    }
    if (this.#top === this.#stack.length) {
      const grown = new Int32Array(2 * this.#top);
      grown.set(this.#stack);
      this.#stack = grown;
    }
    this.#placeOf[set] = this.#top;
    this.#stack[this.#top++] = set;
    this.#stack[this.#top++] = count;
  }

  /** Answers for the topmost list. */
  #solve(from: number, times: number): number {
    const sets = this.#sets;
    const stack = this.#stack;
    const end = this.#top;
    let total = 0;
    let commonest = from;
    let hash = times;
    for (let at = from; at < end; at += 2) {
      total += stack[at + 1];
      if (stack[at + 1] > stack[commonest + 1]) commonest = at;
      hash = Math.imul(Math.imul(hash ^ stack[at], 0x9e3779b1) ^ stack[at + 1], 0x85ebca6b) >> 2;
    }
    if (total < times) return EMPTY;
    const most = stack[commonest + 1];
    if (most >= times && total - most < times) return stack[commonest];
    if (end - from === 4)
      return most < times ? sets.intersect(stack[from], stack[from + 2]) : sets.union(stack[from], stack[from + 2]);
    sets.spend((end - from) / 2);
    const known = this.#known.get(hash);
    if (known && this.#matches(known, from, times)) return known[known.length - 1];
    const split = this.#splitKey(from);
    const result = sets.union(this.#solveHalf(from, times, split, false), this.#solveHalf(from, times, split, true));
    this.#remember(hash, from, times, result);
    return result;
  }

  /** The key of the smallest range that holds every set of the topmost list. */
  #splitKey(from: number): number {
    const first = this.#sets.key(this.#stack[from]);
    let bits = 0;
    for (let at = from; at < this.#top; at += 2) {
      const key = this.#sets.key(this.#stack[at]);
      bits |= (key & -key) | (key ^ first);
    }
    const bit = 1 << (31 - Math.clz32(bits));
    return (first & -bit) | bit;
  }

  #solveHalf(from: number, times: number, split: number, isHigh: boolean): number {
    const sets = this.#sets;
    const end = this.#top;
    for (let at = from; at < end; at += 2) {
      const set = this.#stack[at];
      const key = sets.key(set);
      if (key === split) this.#put(end, isHigh ? sets.high(set) : sets.low(set), this.#stack[at + 1]);
      else if (key > split === isHigh) this.#put(end, set, this.#stack[at + 1]);
    }
    const result = this.#solve(end, times);
    this.#top = end;
    return result;
  }

  #matches(known: Int32Array, from: number, times: number): boolean {
    const length = this.#top - from;
    if (known.length !== length + 2 || known[length] !== times) return false;
    for (let at = 0; at < length; at++) if (known[at] !== this.#stack[from + at]) return false;
    return true;
  }

  #remember(hash: number, from: number, times: number, result: number): void {
    const length = this.#top - from;
    // An entry's own overhead is about that of 32 numbers.
    this.#remembered += length + 32;
    if (this.#remembered > MOST_REMEMBERED) {
      this.#known.clear();
      this.#remembered = 0;
    }
    const entry = new Int32Array(length + 2);
    for (let at = 0; at < length; at++) entry[at] = this.#stack[from + at];
    entry[length] = times;
    entry[length + 1] = result;
    this.#known.set(hash, entry);
  }
}
