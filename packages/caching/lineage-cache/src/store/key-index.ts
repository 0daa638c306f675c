import { grown } from '@servicecut/policies/internal';

/** A Map keeps a string's hash with the string, so for long keys it beats hashing them again at every use. */
const LONGEST_HASHED = 48;

/**
 * Finds a key's slot. A cache deletes and adds keys all the time, which in a Map means following chains of strings and
 * rebuilding the table. Here a miss reads one cache line, and a deletion reads no string at all.
 */
export class KeyIndex {
  /** By slot. */
  readonly keys: (string | undefined)[] = [];
  /** Pairs of hash and slot + 1, by linear probing. */
  #table = new Int32Array(64);
  /** By slot; 0 for a long key. */
  #hashes = new Int32Array(16);
  #count = 0;
  readonly #long = new Map<string, number>();
  /** Unpredictable, so that keys cannot be chosen to collide. */
  readonly #seed = (Math.random() * 2 ** 30) | 0;

  /** -1 if it has none. */
  slotOf(key: string): number {
    if (typeof key !== 'string' || key.length > LONGEST_HASHED) return this.#long.get(key) ?? -1;
    const table = this.#table;
    const mask = table.length - 2;
    const hash = this.#hashOf(key);
    for (let at = hash & mask; table[at + 1] !== 0; at = (at + 2) & mask) {
      if (table[at] === hash && this.keys[table[at + 1] - 1] === key) return table[at + 1] - 1;
    }
    return -1;
  }

  add(key: string, slot: number): void {
    const hash = key.length > LONGEST_HASHED ? 0 : this.#hashOf(key);
    if (slot === this.#hashes.length) this.#hashes = grown(this.#hashes, slot + 1);
    this.keys[slot] = key;
    this.#hashes[slot] = hash;
    if (hash === 0) {
      this.#long.set(key, slot);
      return;
    }
    if (4 * ++this.#count > this.#table.length) this.#grow();
    this.#place(hash, slot + 1);
  }

  delete(slot: number): void {
    const hash = this.#hashes[slot];
    if (hash === 0) this.#long.delete(this.keys[slot] as string);
    else this.#closeGap(hash, slot + 1);
    this.keys[slot] = undefined;
  }

  /** Odd, and so never 0. */
  #hashOf(key: string): number {
    let hash = this.#seed;
    for (let at = 0; at < key.length; at++) {
      hash = Math.imul(hash ^ key.charCodeAt(at), 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    return hash | 1;
  }

  #place(hash: number, entry: number): void {
    const table = this.#table;
    const mask = table.length - 2;
    let at = hash & mask;
    while (table[at + 1] !== 0) at = (at + 2) & mask;
    table[at] = hash;
    table[at + 1] = entry;
  }

  /** Removes an entry, and moves back those that had probed past it. */
  #closeGap(hash: number, entry: number): void {
    const table = this.#table;
    const mask = table.length - 2;
    let gap = hash & mask;
    while (table[gap + 1] !== entry) gap = (gap + 2) & mask;
    for (let at = (gap + 2) & mask; table[at + 1] !== 0; at = (at + 2) & mask) {
      if (((at - (table[at] & mask)) & mask) < ((at - gap) & mask)) continue;
      table[gap] = table[at];
      table[gap + 1] = table[at + 1];
      gap = at;
    }
    table[gap + 1] = 0;
    this.#count--;
  }

  #grow(): void {
    const old = this.#table;
    this.#table = new Int32Array(2 * old.length);
    for (let at = 0; at < old.length; at += 2) if (old[at + 1] !== 0) this.#place(old[at], old[at + 1]);
  }
}
