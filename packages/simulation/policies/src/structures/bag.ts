import { grown } from './arrays.js';

/** A set of ids from which one can be drawn at random. */
export class Bag {
  size = 0;
  #ids = new Int32Array(16);
  #places = new Int32Array(0);

  reserve(count: number): void {
    this.#places = grown(this.#places, count);
  }

  add(id: number): void {
    this.#ids = grown(this.#ids, this.size + 1);
    this.#places[id] = this.size;
    this.#ids[this.size++] = id;
  }

  remove(id: number): number {
    const last = this.#ids[--this.size];
    this.#ids[this.#places[id]] = last;
    this.#places[last] = this.#places[id];
    return id;
  }

  at(place: number): number {
    return this.#ids[place];
  }

  /** @param point A number in [0, 1). */
  draw(point: number): number {
    return this.#ids[Math.floor(point * this.size)];
  }
}
