import { hashString, randomSeed } from './string-hash.js';

/**
 * Numbers distinct ids in order of arrival. It does a Map's job in flat arrays: on a large file, ids are
 * looked up millions of times, and a Map's scattered buckets would be most of the cost of loading.
 */
export class IdTable {
  readonly ids: string[] = [];
  /** Pairs of hash and index + 1, open-addressed. */
  readonly #slots: Int32Array;
  readonly #mask: number;
  readonly #seed = randomSeed();
  #hash = 0;

  constructor(mostIds: number) {
    const slotCount = 2 ** Math.ceil(Math.log2(1.5 * mostIds + 2));
    this.#slots = new Int32Array(2 * slotCount);
    this.#mask = 2 * slotCount - 2;
  }

  /** The index of an id, or -1. */
  indexOf(id: string): number {
    return this.#slots[this.#slotOf(id) + 1] - 1;
  }

  /** The index of an id, which is added if it is new. */
  intern(id: string): number {
    const slot = this.#slotOf(id);
    if (this.#slots[slot + 1] === 0) {
      this.#slots[slot] = this.#hash;
      this.#slots[slot + 1] = this.ids.push(id);
    }
    return this.#slots[slot + 1] - 1;
  }

  #slotOf(id: string): number {
    const hash = hashString(id, this.#seed);
    this.#hash = hash;
    const slots = this.#slots;
    let slot = (hash << 1) & this.#mask;
    while (slots[slot + 1] !== 0 && (slots[slot] !== hash || this.ids[slots[slot + 1] - 1] !== id)) {
      slot = (slot + 2) & this.#mask;
    }
    return slot;
  }
}
