import { grown } from '@servicecut/policies/internal';

/** A Map keeps a string's hash with the string, so for long keys it beats hashing them again at every use. */
const LONGEST_HASHED = 48;
/** The share of the table that may be in use, and that a new table may start with. */
const MOST_LOAD = 0.625;
const MOST_FRESH_LOAD = 0.4;

/**
 * Finds a key's place. A cache deletes and adds keys all the time, which in a Map means following chains of strings.
 * Here a miss reads one cache line. A deletion leaves its word in the table, where it no longer matches its place's key.
 * Building the table anew now and then is cheaper than fetching a line of it for each deletion.
 *
 * Each slot has two places: twice its number for its own key, and the next for a lodger (see Graph).
 */
export class KeyIndex {
  /** By slot. */
  readonly keys: (string | undefined)[] = [];
  readonly lodgers: (string | undefined)[] = [];
  /**
   * By linear probing. A word's low bits are a place + 1, and the rest are those of the hash that did not choose its
   * position. The table is longer than `#hashes`, so every place fits.
   */
  #table = new Int32Array(64);
  /** By place; 0 for a long key, or none. */
  #hashes = new Int32Array(16);
  /** Words in the table, with those that were deleted. */
  #used = 0;
  readonly #long = new Map<string, number>();
  /** Unpredictable, so that keys cannot be chosen to collide. */
  readonly #seed = (Math.random() * 2 ** 30) | 0;

  /** -1 if it has none. */
  placeOf(key: string): number {
    if (typeof key !== 'string' || key.length > LONGEST_HASHED) return this.#long.get(key) ?? -1;
    const table = this.#table;
    const mask = table.length - 1;
    const hash = this.#hashOf(key);
    for (let at = hash & mask; table[at] !== 0; at = (at + 1) & mask) {
      const place = (table[at] & mask) - 1;
      if (((table[at] ^ hash) & ~mask) === 0 && this.#keyAt(place) === key) return place;
    }
    return -1;
  }

  /** A key's place. If it has none, it is given `free`. One hash and one probe do for both. */
  claim(key: string, free: number): number {
    if (free >= this.#hashes.length) {
      this.#hashes = grown(this.#hashes, free + 2);
      if (this.#hashes.length >= this.#table.length) this.#rebuild();
    }
    let hash = 0;
    if (key.length > LONGEST_HASHED) {
      const place = this.#long.get(key);
      if (place !== undefined) return place;
      this.#long.set(key, free);
    } else {
      const table = this.#table;
      const mask = table.length - 1;
      hash = this.#hashOf(key);
      let at = hash & mask;
      for (; table[at] !== 0; at = (at + 1) & mask) {
        const place = (table[at] & mask) - 1;
        if (((table[at] ^ hash) & ~mask) === 0 && this.#keyAt(place) === key) return place;
      }
      table[at] = (hash & ~mask) | (free + 1);
      this.#used++;
    }
    this.#hashes[free] = hash;
    if (this.#used > MOST_LOAD * this.#table.length) this.#rebuild();
    if ((free & 1) === 0) this.keys[free >> 1] = key;
    else {
      while (this.lodgers.length < free >> 1) this.lodgers.push(undefined);
      this.lodgers[free >> 1] = key;
    }
    return free;
  }

  delete(place: number): void {
    if (this.#long.size > 0 && this.#hashes[place] === 0) this.#long.delete(this.#keyAt(place) as string);
    this.#hashes[place] = 0;
    if ((place & 1) === 0) this.keys[place >> 1] = undefined;
    else this.lodgers[place >> 1] = undefined;
  }

  #keyAt(place: number): string | undefined {
    return (place & 1) === 0 ? this.keys[place >> 1] : this.lodgers[place >> 1];
  }

  /** Negative, and so never 0. */
  #hashOf(key: string): number {
    const { length } = key;
    let hash = this.#seed + length;
    let at = length & 1;
    if (at === 1) hash ^= key.charCodeAt(0) << 16;
    for (; at < length; at += 2) {
      hash = Math.imul(hash ^ (hash >>> 15), 0x9e3779b1) ^ key.charCodeAt(at) ^ (key.charCodeAt(at + 1) << 16);
    }
    hash = Math.imul(hash ^ (hash >>> 15), 0x85ebca6b);
    return (hash ^ (hash >>> 16)) | (1 << 31);
  }

  #rebuild(): void {
    const hashes = this.#hashes;
    let used = 0;
    for (let place = 0; place < hashes.length; place++) used += hashes[place] >>> 31;
    let { length } = this.#table;
    while (used > MOST_FRESH_LOAD * length || hashes.length >= length) length *= 2;
    const table = length > this.#table.length ? new Int32Array(length) : this.#table.fill(0);
    const mask = length - 1;
    for (let place = 0; place < hashes.length; place++) {
      const hash = hashes[place];
      if (hash === 0) continue;
      let at = hash & mask;
      while (table[at] !== 0) at = (at + 1) & mask;
      table[at] = (hash & ~mask) | (place + 1);
    }
    this.#table = table;
    this.#used = used;
  }
}
