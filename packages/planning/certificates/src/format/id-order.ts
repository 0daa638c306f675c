import type { PackedIds } from '@servicecut/network/internal';

/** So few are quicker to insert one by one. */
const FEW = 16;

interface Sorting {
  readonly order: Int32Array;
  /** The word of each id in `order` that is being sorted by. */
  readonly keys: Int32Array;
  readonly spare: Int32Array;
  /** For each value of a byte, the next place for an id that has it. */
  readonly next: Int32Array;
}

function isBefore({ start, words }: PackedIds, a: number, b: number, sharedWords: number): boolean {
  for (let atA = start[a] + sharedWords, atB = start[b] + sharedWords; atB < start[b + 1]; atA++, atB++) {
    if (atA >= start[a + 1]) return true;
    if (words[atA] !== words[atB]) return words[atA] >>> 0 < words[atB] >>> 0;
  }
  return false;
}

function insertionSort(ids: PackedIds, order: Int32Array, from: number, to: number, sharedWords: number): void {
  for (let next = from + 1; next < to; next++) {
    const id = order[next];
    let at = next;
    for (; at > from && isBefore(ids, id, order[at - 1], sharedWords); at--) order[at] = order[at - 1];
    order[at] = id;
  }
}

/** Fetches one word of each id in a range, or 0 past its end. Returns the bits in which they differ. */
function fetchKeys(
  { start, words }: PackedIds,
  { order, keys }: Sorting,
  from: number,
  to: number,
  word: number,
): number {
  let differing = 0;
  for (let at = from; at < to; at++) {
    const place = start[order[at]] + word;
    keys[at] = place < start[order[at] + 1] ? words[place] : 0;
    differing |= keys[at] ^ keys[from];
  }
  return differing;
}

/** Sorts a range by one byte of its keys, and notes the ranges that share that byte too. */
function distribute(sorting: Sorting, from: number, to: number, depth: number, pending: number[]): void {
  const { order, keys, spare, next } = sorting;
  const shift = 24 - 8 * (depth & 3);
  let bits = 0;
  for (let at = from; at < to; at++) {
    const digit = (keys[at] >>> shift) & 0xff;
    next[digit]++;
    bits |= digit;
  }
  for (let digit = 0, first = from; digit <= bits; digit++) {
    const size = next[digit];
    // The digit 0 marks an id that has ended, and so needs no more sorting.
    if (size > 1 && digit > 0) pending.push(first, first + size, depth + 1);
    next[digit] = first;
    first += size;
  }
  for (let at = from; at < to; at++) {
    const place = 2 * next[(keys[at] >>> shift) & 0xff]++;
    spare[place] = order[at];
    spare[place + 1] = keys[at];
  }
  for (let at = from; at < to; at++) {
    order[at] = spare[2 * at];
    keys[at] = spare[2 * at + 1];
  }
  next.fill(0);
}

/** The indices of ids, in the order of their UTF-16 code units. It is a radix sort, from the first byte on. */
export function orderById(ids: PackedIds): Int32Array {
  const { count } = ids;
  const [order, keys, spare, next] = [count, count, 2 * count, 256].map((length) => new Int32Array(length));
  const sorting = { order, keys, spare, next };
  for (let id = 0; id < count; id++) order[id] = id;
  /** Ranges of `order` whose ids agree in their first `depth` bytes. */
  const pending = [0, count, 0];
  while (pending.length > 0) {
    const depth = pending.pop() as number;
    const to = pending.pop() as number;
    const from = pending.pop() as number;
    if (to - from <= FEW) insertionSort(ids, order, from, to, depth >> 2);
    else {
      const shared = depth % 4 === 0 ? Math.clz32(fetchKeys(ids, sorting, from, to, depth >> 2)) >> 3 : 0;
      if (shared < 4) distribute(sorting, from, to, depth + shared, pending);
      else if (keys[from] !== 0) pending.push(from, to, depth + 4);
    }
  }
  return order;
}
