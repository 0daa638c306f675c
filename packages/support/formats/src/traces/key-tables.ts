// Both tables number keys in order of first appearance. They are open-addressed typed arrays, because a Map stops at
// 16 million keys, and its strings would keep alive the whole chunks they were cut from.
import { ServicecutError } from '@servicecut/errors';
import { hashString, randomSeed } from '@servicecut/network/internal';

const MOST_KEYS = 2 ** 27;
const FIRST_SLOTS = 1 << 12;

function refuseMoreKeys(): never {
  throw new ServicecutError('limit', `the trace has more than ${MOST_KEYS} distinct keys`, {
    fix: 'Use part of it, or a sample of its keys',
  });
}

function scrambled(word: number): number {
  const once = Math.imul(word ^ (word >>> 16), 0x7feb352d);
  const twice = Math.imul(once ^ (once >>> 15), 0x846ca68b);
  return twice ^ (twice >>> 16);
}

/** A 64-bit key as a fraction of 52 bits, from 0 up to 1, that is the same on every run. */
export function hashNumber(low: number, high: number): number {
  const first = scrambled(low ^ scrambled(high + 0x3c6ef372));
  return ((first >>> 0) + (scrambled(high ^ scrambled(first + 0x510e527f)) >>> 12) / 2 ** 20) / 2 ** 32;
}

export function hashText(key: string): number {
  return hashNumber(hashString(key, 0x6a09e667), hashString(key, 0x1f83d9ab));
}

/** 64-bit keys, as two halves. */
export class NumberTable {
  size = 0;
  /** Triples of low half, high half, and number + 1. */
  #slots = new Int32Array(3 * FIRST_SLOTS);
  #shift = 32 - Math.log2(FIRST_SLOTS);
  readonly #seed = randomSeed();
  #touched = 0;

  intern(low: number, high: number): number {
    const slots = this.#slots;
    let at = this.#home(low, high);
    for (; slots[at + 2] !== 0; at = at + 3 === slots.length ? 0 : at + 3) {
      if (slots[at] === low && slots[at + 1] === high) return slots[at + 2] - 1;
    }
    slots[at] = low;
    slots[at + 1] = high;
    slots[at + 2] = ++this.size;
    if (5 * this.size > slots.length) this.#grow();
    return this.size - 1;
  }

  /** Reads a key's slot and no more. A run of these overlaps its cache misses, which a run of `intern` cannot. */
  prefetch(words: Int32Array, from: number, end: number, stride: number): void {
    const slots = this.#slots;
    let touched = 0;
    for (let at = from; at < end; at += stride) touched ^= slots[this.#home(words[at], words[at + 1]) + 2];
    this.#touched ^= touched;
  }

  #home(low: number, high: number): number {
    const mixed = Math.imul(low ^ this.#seed ^ Math.imul(high ^ (high >>> 15) ^ this.#seed, 0x85ebca6b), 0x9e3779b1);
    return 3 * (Math.imul(mixed ^ (mixed >>> 15), 0xc2b2ae35) >>> this.#shift);
  }

  #grow(): void {
    if (this.size > MOST_KEYS) refuseMoreKeys();
    const old = this.#slots;
    const slots = new Int32Array(2 * old.length);
    this.#slots = slots;
    this.#shift--;
    for (let from = 0; from < old.length; from += 3) {
      if (old[from + 2] === 0) continue;
      let at = this.#home(old[from], old[from + 1]);
      while (slots[at + 2] !== 0) at = at + 3 === slots.length ? 0 : at + 3;
      slots[at] = old[from];
      slots[at + 1] = old[from + 1];
      slots[at + 2] = old[from + 2];
    }
  }
}

const PAGE_UNITS = 1 << 20;

/** Keys of any text. */
export class TextTable {
  size = 0;
  /** Quadruples of hash, number + 1, page, and place in the page, where the text follows its length. */
  #slots = new Int32Array(4 * FIRST_SLOTS);
  readonly #pages: Uint16Array[] = [new Uint16Array(1 << 14)];
  #filled = 0;
  readonly #seed = randomSeed();

  intern(key: string): number {
    const slots = this.#slots;
    const hash = hashString(key, this.#seed);
    let at = (hash << 2) & (slots.length - 1);
    for (; slots[at + 1] !== 0; at = (at + 4) & (slots.length - 1)) {
      if (slots[at] === hash && this.#holds(this.#pages[slots[at + 2]], slots[at + 3], key)) return slots[at + 1] - 1;
    }
    slots[at] = hash;
    slots[at + 1] = ++this.size;
    slots[at + 3] = this.#store(key);
    slots[at + 2] = this.#pages.length - 1;
    if (6 * this.size > slots.length) this.#grow();
    return this.size - 1;
  }

  #holds(page: Uint16Array, place: number, key: string): boolean {
    if (page[place] + 65_536 * page[place + 1] !== key.length) return false;
    for (let at = 0; at < key.length; at++) if (page[place + 2 + at] !== key.charCodeAt(at)) return false;
    return true;
  }

  #store(key: string): number {
    if (this.#filled + key.length + 2 > this.#pages[this.#pages.length - 1].length) {
      this.#pages.push(new Uint16Array(Math.max(PAGE_UNITS, key.length + 2)));
      this.#filled = 0;
    }
    const page = this.#pages[this.#pages.length - 1];
    const place = this.#filled;
    page[place] = key.length;
    page[place + 1] = key.length >>> 16;
    for (let at = 0; at < key.length; at++) page[place + 2 + at] = key.charCodeAt(at);
    this.#filled += key.length + 2;
    return place;
  }

  #grow(): void {
    if (this.size > MOST_KEYS) refuseMoreKeys();
    const old = this.#slots;
    const slots = new Int32Array(2 * old.length);
    for (let from = 0; from < old.length; from += 4) {
      if (old[from + 1] === 0) continue;
      let at = (old[from] << 2) & (slots.length - 1);
      while (slots[at + 1] !== 0) at = (at + 4) & (slots.length - 1);
      for (let word = 0; word < 4; word++) slots[at + word] = old[from + word];
    }
    this.#slots = slots;
  }
}
