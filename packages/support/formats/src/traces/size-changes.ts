import type { TraceBatch } from './batch.js';
import { READ } from './operations.js';

/** Hashed keys share this many places, and the latest in each is remembered. */
const WATCHED_HASHES = 1 << 16;

/** Counts the reads that find an object at another size. A size of 0 says nothing about the object. */
export class SizeChanges {
  count = 0;
  #last = new Int32Array(WATCHED_HASHES);
  readonly #watched = new Float64Array(WATCHED_HASHES);

  add({ ids, sizes, operations, hashes }: TraceBatch): void {
    if (!sizes) return;
    let last = this.#last;
    let count = 0;
    for (let at = 0; at < ids.length; at++) {
      const place = hashes === undefined ? ids[at] : this.#watch(hashes[at]);
      if (place >= last.length) last = this.#grow(place);
      const size = sizes[at] | 0;
      if (size === last[place] || size === 0) continue;
      if (last[place] !== 0 && (operations === undefined || operations[at] === READ)) count++;
      last[place] = size;
    }
    this.count += count;
  }

  #watch(hash: number): number {
    const place = Math.floor(hash * WATCHED_HASHES);
    if (this.#watched[place] !== hash) this.#last[place] = 0;
    this.#watched[place] = hash;
    return place;
  }

  #grow(place: number): Int32Array<ArrayBuffer> {
    const larger = new Int32Array(2 * place);
    larger.set(this.#last);
    this.#last = larger;
    return larger;
  }
}
