import { grown } from './arrays.js';

/** A binary heap of ids that gives up the greatest key first, and among equal keys the greatest `tie`. */
export class IdHeap {
  size = 0;
  #ids = new Int32Array(16);
  #keys = new Float64Array(16);
  #ties = new Float64Array(16);
  /** One more than each id's place, or 0. */
  #places = new Int32Array(0);

  reserve(count: number): void {
    this.#places = grown(this.#places, count);
  }

  has(id: number): boolean {
    return this.#places[id] > 0;
  }

  get top(): number {
    return this.#ids[0];
  }

  get topKey(): number {
    return this.#keys[0];
  }

  /** The ids, in no order. It is a view, and valid until the next change. */
  ids(): Int32Array {
    return this.#ids.subarray(0, this.size);
  }

  /** Adds an id, or changes its key. */
  set(id: number, key: number, tie: number): void {
    if (this.has(id)) {
      this.#settle(this.#places[id] - 1, id, key, tie);
      return;
    }
    this.size++;
    this.#ids = grown(this.#ids, this.size);
    this.#keys = grown(this.#keys, this.size);
    this.#ties = grown(this.#ties, this.size);
    this.#settle(this.size - 1, id, key, tie);
  }

  remove(id: number): number {
    const place = this.#places[id] - 1;
    const last = --this.size;
    this.#places[id] = 0;
    if (place < last) this.#settle(place, this.#ids[last], this.#keys[last], this.#ties[last]);
    return id;
  }

  #beats(place: number, key: number, tie: number): boolean {
    return this.#keys[place] > key || (this.#keys[place] === key && this.#ties[place] > tie);
  }

  #settle(hole: number, id: number, key: number, tie: number): void {
    let place = hole;
    for (let above = (place - 1) >> 1; place > 0 && !this.#beats(above, key, tie); above = (place - 1) >> 1) {
      this.#put(place, this.#ids[above], this.#keys[above], this.#ties[above]);
      place = above;
    }
    for (let below = 2 * place + 1; below < this.size; below = 2 * place + 1) {
      if (below + 1 < this.size && this.#beats(below + 1, this.#keys[below], this.#ties[below])) below++;
      if (!this.#beats(below, key, tie)) break;
      this.#put(place, this.#ids[below], this.#keys[below], this.#ties[below]);
      place = below;
    }
    this.#put(place, id, key, tie);
  }

  #put(place: number, id: number, key: number, tie: number): void {
    this.#ids[place] = id;
    this.#keys[place] = key;
    this.#ties[place] = tie;
    this.#places[id] = place + 1;
  }
}
