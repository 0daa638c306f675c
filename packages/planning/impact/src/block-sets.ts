// Persistent big-endian Patricia tries (Okasaki and Gill, "Fast Mergeable Integer Maps", 1998) in one typed array.
// A changed set shares all but one path with the set it came from, so deep networks stay near linear.
// Every recursion here is on the bits of a block number, and so at most 31 deep.
import type { Labels } from '@servicecut/certificates';

export const EMPTY = 0;

/** Thrown when an input defeats sharing; the caller then prices it another way. */
export class OverBudget extends Error {}

const LOW = 0;
const HIGH = 1;
/** The common prefix of the set's blocks, followed by a 1 at the bit where they split, all shifted left once. */
const KEY = 2;
/** One hashed bit for each block: sets whose signatures do not meet have no block in common. */
const SIGNATURE = 3;
const MOST_MEMO_SLOTS = 1 << 20;

/** Limits past which sharing has plainly failed. */
export interface Budget {
  readonly sets: number;
  readonly steps: number;
}

/** Set 0 is empty, set `b + 1` is block `b` alone, and the rest are unions of two earlier sets. */
export class BlockSets {
  readonly firstUnion: number;
  count: number;
  #cells: Int32Array;
  #stepsLeft: number;
  #mostSets: number;
  /** The last set that each block was added to, and the result: members of a block often have the same parent. */
  readonly #lastAdded: Int32Array;
  /** A lossy table of (a, b, operation, result), as in decision-diagram packages. */
  readonly #memo: Int32Array;

  constructor(blockCount: number, expectedSets: number, budget: Budget) {
    this.firstUnion = blockCount + 1;
    this.count = this.firstUnion;
    this.#mostSets = this.firstUnion + budget.sets;
    this.#stepsLeft = budget.steps;
    this.#cells = new Int32Array(4 * (this.firstUnion + expectedSets));
    this.#lastAdded = new Int32Array(2 * blockCount);
    this.#memo = new Int32Array(4 * Math.min(MOST_MEMO_SLOTS, 2 ** (32 - Math.clz32(2 * blockCount))));
  }

  low(set: number): number {
    return this.#cells[4 * set + LOW];
  }

  high(set: number): number {
    return this.#cells[4 * set + HIGH];
  }

  /** Whether a set has so many blocks, a hundred or more, that its signature is full. */
  isLong(set: number): boolean {
    return this.#signature(set) === -1;
  }

  spend(steps: number): void {
    this.#stepsLeft -= steps;
    if (this.#stepsLeft < 0) throw new OverBudget();
  }

  /** Starts a new allowance, counted from the sets that exist now. */
  renew({ sets, steps }: Budget): void {
    this.#mostSets = this.count + sets;
    this.#stepsLeft = steps;
  }

  includes(set: number, block: number): boolean {
    if (set < this.firstUnion) return set === block + 1;
    return (this.#signature(set) & this.#signature(block + 1)) !== 0 && this.#has(set, block + 1);
  }

  add(set: number, block: number): number {
    if (set === EMPTY) return block + 1;
    if (this.#lastAdded[2 * block] !== set) {
      this.#lastAdded[2 * block + 1] = this.#insert(set, block + 1);
      this.#lastAdded[2 * block] = set;
    }
    return this.#lastAdded[2 * block + 1];
  }

  /** Returns `a` itself whenever a ⊆ b, which is how a caller sees that nothing shrank. */
  intersect(a: number, b: number): number {
    if (a === b) return a;
    if (a === EMPTY || b === EMPTY) return EMPTY;
    if ((this.#signature(a) & this.#signature(b)) === 0) return EMPTY;
    if (a < this.firstUnion) return this.#has(b, a) ? a : EMPTY;
    if (b < this.firstUnion) return this.#has(a, b) ? b : EMPTY;
    const keyA = this.key(a);
    const keyB = this.key(b);
    if (keyA !== keyB) {
      if (spans(keyA, keyB)) return this.intersect(keyB < keyA ? this.low(a) : this.high(a), b);
      return spans(keyB, keyA) ? this.intersect(a, keyA < keyB ? this.low(b) : this.high(b)) : EMPTY;
    }
    const slot = this.#memoSlot(a, b);
    if (this.#recalls(slot, a, b, 0)) return this.#memo[slot + 3];
    const result = this.#rebuild(
      a,
      b,
      this.intersect(this.low(a), this.low(b)),
      this.intersect(this.high(a), this.high(b)),
    );
    return this.#remember(slot, a, b, 0, result);
  }

  union(a: number, b: number): number {
    if (a === b || b === EMPTY) return a;
    if (a === EMPTY) return b;
    const keyA = this.key(a);
    const keyB = this.key(b);
    if (keyA !== keyB && !spans(keyA, keyB)) return spans(keyB, keyA) ? this.union(b, a) : this.#join(a, b);
    const slot = this.#memoSlot(b, a);
    if (this.#recalls(slot, a, b, 1)) return this.#memo[slot + 3];
    const low = this.union(this.low(a), keyA === keyB ? this.low(b) : keyB < keyA ? b : EMPTY);
    const high = this.union(this.high(a), keyA === keyB ? this.high(b) : keyB > keyA ? b : EMPTY);
    return this.#remember(slot, a, b, 1, this.#rebuild(a, b, low, high));
  }

  /** The sets that `ofNode` uses, renumbered without those that were only steps on the way. */
  toLabels(ofNode: Int32Array): Labels {
    const renamed = new Int32Array(this.count);
    for (let node = 0; node < ofNode.length; node++) renamed[ofNode[node]] = 1;
    let kept = 0;
    for (let set = this.count - 1; set >= this.firstUnion; set--) {
      if (renamed[set] === 0) continue;
      renamed[this.low(set)] = renamed[this.high(set)] = 1;
      kept++;
    }
    const low = new Int32Array(kept);
    const high = new Int32Array(kept);
    for (let set = 0; set < this.firstUnion; set++) renamed[set] = set;
    for (let set = this.firstUnion, next = 0; set < this.count; set++) {
      if (renamed[set] === 0) continue;
      low[next] = renamed[this.low(set)];
      high[next] = renamed[this.high(set)];
      renamed[set] = this.firstUnion + next++;
    }
    return { low, high, ofNode: ofNode.map((set) => renamed[set]) };
  }

  // Single blocks are the commonest sets, and computing their fields saves a cache miss.
  key(set: number): number {
    return set < this.firstUnion ? 2 * set - 1 : this.#cells[4 * set + KEY];
  }

  #signature(set: number): number {
    return set < this.firstUnion ? 1 << (Math.imul(set, 0x9e3779b1) >>> 27) : this.#cells[4 * set + SIGNATURE];
  }

  #has(set: number, single: number): boolean {
    const key = 2 * single - 1;
    let part = set;
    while (part >= this.firstUnion) part = key < this.key(part) ? this.low(part) : this.high(part);
    return part === single;
  }

  #insert(set: number, single: number): number {
    if (set === single) return set;
    const key = this.key(set);
    if (!spans(key, 2 * single - 1)) return this.#join(set, single);
    if (2 * single - 1 < key) return this.#rebuild(set, set, this.#insert(this.low(set), single), this.high(set));
    return this.#rebuild(set, set, this.low(set), this.#insert(this.high(set), single));
  }

  /** Unites two sets whose ranges do not meet. */
  #join(a: number, b: number): number {
    const keyA = this.key(a);
    const keyB = this.key(b);
    const bit = 1 << (31 - Math.clz32(keyA ^ keyB));
    const key = (keyA & -bit) | bit;
    return keyA < keyB ? this.#allocate(a, b, key) : this.#allocate(b, a, key);
  }

  /** The set with these halves and `a`'s key; `a` or `b` itself where one of them is that. */
  #rebuild(a: number, b: number, low: number, high: number): number {
    this.spend(1);
    if (low === this.low(a) && high === this.high(a)) return a;
    if (low === EMPTY || high === EMPTY) return low + high;
    return low === this.low(b) && high === this.high(b) ? b : this.#allocate(low, high, this.key(a));
  }

  #allocate(low: number, high: number, key: number): number {
    const at = 4 * this.count;
    if (this.count >= this.#mostSets) throw new OverBudget();
    if (at === this.#cells.length) {
      const grown = new Int32Array(2 * at);
      grown.set(this.#cells);
      this.#cells = grown;
    }
    this.#cells[at + LOW] = low;
    this.#cells[at + HIGH] = high;
    this.#cells[at + KEY] = key;
    this.#cells[at + SIGNATURE] = this.#signature(low) | this.#signature(high);
    return this.count++;
  }

  #memoSlot(a: number, b: number): number {
    return ((Math.imul(Math.imul(a, 0x9e3779b1) ^ b, 0x85ebca6b) >>> 10) << 2) & (this.#memo.length - 1);
  }

  #recalls(slot: number, a: number, b: number, operation: number): boolean {
    return this.#memo[slot] === a && this.#memo[slot + 1] === b && this.#memo[slot + 2] === operation;
  }

  #remember(slot: number, a: number, b: number, operation: number, result: number): number {
    this.#memo[slot] = a;
    this.#memo[slot + 1] = b;
    this.#memo[slot + 2] = operation;
    this.#memo[slot + 3] = result;
    return result;
  }
}

/** Whether the range of key `outer` contains that of another key. A key is the midpoint of its range. */
function spans(outer: number, inner: number): boolean {
  return Math.abs(outer - inner) < (outer & -outer);
}
