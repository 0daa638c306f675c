// Ids without strings. An id is its UTF-16 code units: one byte for most of ASCII, and three for any other. No byte is
// 0, and bytes order as their units do. They are packed four to a big-endian word, and the last is padded with zeros.
// So two ids are equal, or in order, exactly when their words are.

const UNITS_PER_CALL = 1 << 12;
const HIGH_BITS = 0x80808080 | 0;

/** How many of a word's four bytes, from the first, are ASCII that a JSON string holds as it is. */
export function plainBytesIn(word: number): number {
  // Each sum carries into the high bit of just those bytes that are not a quote, a backslash or a control.
  const low = word & 0x7f7f7f7f;
  const isPlain = ((low ^ 0x22222222) + 0x7f7f7f7f) & ((low ^ 0x5c5c5c5c) + 0x7f7f7f7f) & (low + 0x60606060) & ~word;
  return Math.clz32(~isPlain & HIGH_BITS) >> 3;
}

/** A longer array that starts with the first `used` items of this one. */
export function lengthened<List extends Int32Array | Float64Array | Uint8Array>(
  list: List,
  length: number,
  used: number = list.length,
): List {
  const longer = new (list.constructor as new (length: number) => List)(Math.ceil(length));
  longer.set(list.subarray(0, used));
  return longer;
}

/** A list of ids. Id `i` is `words[start[i]]` up to `words[start[i + 1] - 1]`. */
export class PackedIds {
  count = 0;
  start: Int32Array = new Int32Array(16);
  words: Int32Array = new Int32Array(16);
  /** What {@link prefetch} read. It is kept so that the reads are. */
  prefetched = 0;
  /** The bytes so far of the id that {@link addUnit} is building. */
  #built = 0;
  readonly #units: number[] = [];

  /** Makes room for more ids and words. Where that takes new arrays, they are `growth` times what is needed. */
  reserve(ids: number, words: number, growth = 2): void {
    const { count } = this;
    const used = this.start[count];
    if (count + ids >= this.start.length) this.start = lengthened(this.start, growth * (count + ids + 1), count + 1);
    if (used + words > this.words.length)
      this.words = lengthened(this.words, growth * (used + words), used + Math.ceil(this.#built / 4));
  }

  add(id: string): void {
    for (let at = 0; at < id.length; at++) this.addUnit(id.charCodeAt(at));
    this.endId();
  }

  addUnit(unit: number): void {
    if (unit > 1 && unit < 0x80) {
      this.#addByte(unit);
      return;
    }
    this.#addByte(unit < 2 ? 1 : 0x80 | ((unit >> 14) << 1));
    this.#addByte(0x80 | ((unit >> 7) & 0x7f));
    this.#addByte(0x80 | (unit & 0x7f));
  }

  #addByte(byte: number): void {
    const word = this.#built >> 2;
    const place = this.#built & 3;
    const at = this.start[this.count] + word;
    if (at === this.words.length) this.reserve(0, word + 1);
    this.words[at] = (place === 0 ? 0 : this.words[at]) | (byte << (24 - 8 * place));
    this.#built++;
  }

  endId(): void {
    if (this.count + 1 === this.start.length) this.reserve(1, 0);
    this.start[this.count + 1] = this.start[this.count] + ((this.#built + 3) >> 2);
    this.count++;
    this.#built = 0;
  }

  /** Drops the ids from this index on, and any that is half built. */
  truncate(count: number): void {
    this.count = count;
    this.#built = 0;
  }

  addFrom(other: PackedIds, index: number): void {
    const from = other.start[index];
    const length = other.start[index + 1] - from;
    this.reserve(1, length);
    const to = this.start[this.count];
    for (let at = 0; at < length; at++) this.words[to + at] = other.words[from + at];
    this.start[++this.count] = to + length;
  }

  equals(index: number, other: PackedIds, otherIndex: number): boolean {
    const from = this.start[index];
    const length = this.start[index + 1] - from;
    const otherFrom = other.start[otherIndex];
    if (other.start[otherIndex + 1] - otherFrom !== length) return false;
    for (let at = 0; at < length; at++) if (this.words[from + at] !== other.words[otherFrom + at]) return false;
    return true;
  }

  hashOf(index: number, seed: number): number {
    let hash = seed;
    for (let at = this.start[index], end = this.start[index + 1]; at < end; at++) {
      hash = Math.imul(hash ^ this.words[at], 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    hash = Math.imul(hash, 0x85ebca6b);
    return hash ^ (hash >>> 16);
  }

  at(index: number): string {
    const { words } = this;
    const units = this.#units;
    let text = '';
    let count = 0;
    for (let at = 4 * this.start[index], end = 4 * this.start[index + 1]; at < end; at++) {
      const byte = byteOf(words, at);
      if (byte === 0) break;
      if (count === UNITS_PER_CALL) [text, count] = [text + String.fromCharCode(...units), 0];
      if (byte > 1 && byte < 0x80) units[count++] = byte;
      else units[count++] = ((byte & 6) << 13) | ((byteOf(words, ++at) & 0x7f) << 7) | (byteOf(words, ++at) & 0x7f);
    }
    if (units.length !== count) units.length = count;
    return text + String.fromCharCode(...units);
  }

  /** Copies an id that is all plain ASCII, and gives its length; or else -1. It may write 3 bytes beyond that. */
  copyPlain(index: number, into: DataView, offset: number): number {
    const { words } = this;
    const last = this.start[index + 1] - 1;
    let length = 0;
    for (let at = this.start[index]; at <= last; at++) {
      const word = words[at];
      const plain = plainBytesIn(word);
      if (plain < 4 && word << (8 * plain) !== 0) return -1;
      into.setInt32(offset + length, word);
      length += plain;
    }
    return length;
  }

  /** At least the bytes of an id. */
  sizeOf(index: number): number {
    return 4 * (this.start[index + 1] - this.start[index]);
  }

  /** Reads some ids ahead of their use. With no branch between the reads, their cache misses overlap. */
  prefetch(indices: Int32Array, from: number, to: number): void {
    const { start, words } = this;
    let seen = 0;
    for (let at = from; at < to; at++) seen ^= start[indices[at]];
    for (let at = from; at < to; at++) seen ^= words[start[indices[at]]];
    this.prefetched = seen & 0xff;
  }
}

function byteOf(words: Int32Array, at: number): number {
  return (words[at >>> 2] >>> (24 - 8 * (at & 3))) & 0xff;
}
