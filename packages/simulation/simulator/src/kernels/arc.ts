import { grown } from '@servicecut/policies/internal';
import { Line, TAG_MASK } from './line.js';
import { MarkingKernel, prefetch } from './marking.js';

/** Resident entries seen once and more than once, and the ghosts of each. */
const T1 = 1;
const T2 = 2;
const B1 = 3;
const B2 = 4;

export class ArcKernel extends MarkingKernel {
  #places = new Int32Array(0);
  readonly #t1 = new Line(T1);
  readonly #t2 = new Line(T2);
  readonly #b1 = new Line(B1);
  readonly #b2 = new Line(B2);
  readonly #capacity: number;
  #target = 0;

  constructor(capacity: number) {
    super();
    this.#capacity = capacity;
  }

  protected reserve(count: number): void {
    this.#places = grown(this.#places, count);
  }

  protected run(ids: Int32Array, missed: Uint8Array): number {
    const places = this.#places;
    const t2 = this.#t2;
    let misses = 0;
    prefetch(places, ids);
    for (let at = 0; at < ids.length; at++) {
      const id = ids[at];
      const place = places[id];
      const list = place & TAG_MASK;
      if (list === T2 || list === T1) {
        (list === T2 ? t2 : this.#t1).remove(place);
        places[id] = t2.push(id, places);
      } else {
        missed[at] = 1;
        misses++;
        this.#admit(id, place, list);
      }
    }
    return misses;
  }

  #admit(id: number, place: number, ghost: number): void {
    const places = this.#places;
    const capacity = this.#capacity;
    const t1 = this.#t1;
    const t2 = this.#t2;
    const b1 = this.#b1;
    const b2 = this.#b2;
    if (ghost === B1) {
      this.#target = Math.min(this.#target + Math.max(b2.count / b1.count, 1), capacity);
      b1.remove(place);
    } else if (ghost === B2) {
      this.#target = Math.max(this.#target - Math.max(b1.count / b2.count, 1), 0);
      b2.remove(place);
    }
    if (t1.count + t2.count === capacity) {
      const isOverTarget = t1.count > this.#target || (t1.count === this.#target && ghost === B2);
      const isFromT1 = (isOverTarget && t1.count > 0) || t2.count === 0;
      const victim = (isFromT1 ? t1 : t2).shift();
      places[victim] = (isFromT1 ? b1 : b2).push(victim, places);
    }
    places[id] = (ghost === 0 ? t1 : t2).push(id, places);
    if (t1.count + b1.count > capacity) places[b1.shift()] = 0;
    if (t1.count + t2.count + b1.count + b2.count > 2 * capacity) places[b2.shift()] = 0;
  }
}
