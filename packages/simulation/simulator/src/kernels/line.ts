import { grown } from '@servicecut/policies/internal';

/** An id's place says which line it is in, in these low bits, and where in the others. It is 0 if it is in none. */
export const TAG_BITS = 3;
export const TAG_MASK = 7;
const GONE = -1;

/** A queue of ids in an array, oldest first. One that leaves from the middle leaves a gap, until the array is full. */
export class Line {
  count = 0;
  #ids = new Int32Array(0);
  #head = 0;
  #end = 0;
  readonly #tag: number;

  constructor(tag: number) {
    this.#tag = tag;
  }

  /** Gives the id's place. It may move the others, and then corrects their places. */
  push(id: number, places: Int32Array): number {
    if (this.#end === this.#ids.length) this.#closeGaps(places);
    this.count++;
    this.#ids[this.#end] = id;
    return (this.#end++ << TAG_BITS) | this.#tag;
  }

  remove(place: number): void {
    this.count--;
    this.#ids[place >> TAG_BITS] = GONE;
  }

  /** Takes out the oldest. There must be one. */
  shift(): number {
    const ids = this.#ids;
    let head = this.#head;
    while (ids[head] === GONE) head++;
    this.#head = head + 1;
    this.count--;
    return ids[head];
  }

  #closeGaps(places: Int32Array): void {
    const ids = grown(this.#ids, 8 * this.count + 16);
    let end = 0;
    // Without a branch, since gaps come at random.
    for (let at = this.#head; at < this.#end; at++) {
      const id = ids[at];
      ids[end] = id;
      end += ~id >>> 31;
    }
    for (let at = 0; at < end; at++) places[ids[at]] = (at << TAG_BITS) | this.#tag;
    [this.#ids, this.#head, this.#end] = [ids, 0, end];
  }
}
