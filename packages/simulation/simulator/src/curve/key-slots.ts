const UNUSED = -1;

/** A key's number as a hash from 0 up to 1. No two numbers have the same. */
export function hashOfId(id: number): number {
  const once = Math.imul((id + 0x2545f491) ^ ((id + 0x2545f491) >>> 16), 0x21f0aaad);
  const twice = Math.imul(once ^ (once >>> 15), 0x735a2d97);
  return ((twice ^ (twice >>> 15)) >>> 0) / 2 ** 32;
}

/** Gives each of a bounded number of hashes a small number, and takes those back in bulk. */
export class KeySlots {
  readonly #hashes: Float64Array;
  /** Open addressing, with each slot plus one. */
  readonly #table: Int32Array;
  readonly #free: number[];

  constructor(most: number) {
    this.#hashes = new Float64Array(most).fill(UNUSED);
    this.#table = new Int32Array(2 ** Math.ceil(Math.log2(2 * most)));
    this.#free = Array.from({ length: most }, (_, at) => most - 1 - at);
  }

  get size(): number {
    return this.#hashes.length - this.#free.length;
  }

  get isFull(): boolean {
    return this.#free.length === 0;
  }

  hashOf(slot: number): number {
    return this.#hashes[slot];
  }

  /** There must be room for a new hash. */
  slotOf(hash: number): number {
    const place = this.#placeOf(hash);
    if (this.#table[place] === 0) {
      const slot = this.#free.pop() as number;
      this.#hashes[slot] = hash;
      this.#table[place] = slot + 1;
    }
    return this.#table[place] - 1;
  }

  /** Frees the slots that are chosen, and gives them. */
  release(chooses: (slot: number) => boolean): number[] {
    const hashes = this.#hashes;
    const released: number[] = [];
    this.#table.fill(0);
    for (let slot = 0; slot < hashes.length; slot++) {
      if (hashes[slot] === UNUSED) continue;
      if (chooses(slot)) {
        hashes[slot] = UNUSED;
        released.push(slot);
        this.#free.push(slot);
      } else this.#table[this.#placeOf(hashes[slot])] = slot + 1;
    }
    return released;
  }

  /** A sample's hashes all start with zeros, so a place comes from later bits. */
  #placeOf(hash: number): number {
    const table = this.#table;
    const mask = table.length - 1;
    let place = (hash * 2 ** 32) & mask;
    while (table[place] !== 0 && this.#hashes[table[place] - 1] !== hash) place = (place + 1) & mask;
    return place;
  }
}
