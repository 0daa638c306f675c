import type { Stretch } from './stretch.js';

/** Two bins for each doubling of age, from a millisecond to a fortnight. The last has no end. */
export const BINS = 62;
export const BIN_START: Float64Array = Float64Array.from({ length: BINS + 1 }, (_, bin) => 0.001 * 2 ** (bin / 2));

const binOf = (age: number): number => Math.max(0, Math.min(BINS - 1, Math.floor(2 * Math.log2(age / BIN_START[0]))));

/** The usual step is a mean over about this many, in which a pause counts as a few steps at most. */
const STEPS_REMEMBERED = 50;
const LONGEST_STEP = 8;

/** The clock, and the stretches in each bin of age from oldest to youngest. */
export class Ages {
  now = 0;
  /** Ages below the usual time between requests are not worth telling apart, so a new stretch starts here. */
  firstBin = 0;
  readonly #oldest: (Stretch | undefined)[] = Array(BINS).fill(undefined);
  readonly #youngest: (Stretch | undefined)[] = Array(BINS).fill(undefined);
  #lastTime: number | undefined;
  #usualStep = 0;
  #steps = 0;

  /** Moves on to a request's time. Where it has none, or time runs backwards, a usual step passes. */
  tick(time: number | undefined): void {
    const known = time === undefined || this.#lastTime === undefined ? -1 : time - this.#lastTime;
    const isStuck = known < 0 || (known === 0 && this.#steps === 0);
    this.#lastTime = time ?? this.#lastTime;
    if (known > 0) {
      const step = this.#steps === 0 ? known : Math.min(known, LONGEST_STEP * this.#usualStep);
      this.#usualStep += (step - this.#usualStep) / Math.min(++this.#steps, STEPS_REMEMBERED);
    }
    const usual = this.#usualStep || 1;
    this.now += isStuck ? usual : known;
    this.firstBin = binOf(usual);
  }

  /**
   * Moves each stretch to the bin of its age. `onLeave` hears of each bin that it leaves, and `onArrive` of the last.
   * One that is neither resident nor learnt from drops out, and `settle` finds its bin if it comes back.
   */
  advance(onLeave: (stretch: Stretch) => void, onArrive: (stretch: Stretch) => void): void {
    for (let bin = 0; bin < BINS - 1; bin++) {
      const latest = this.now - BIN_START[bin + 1];
      for (let stretch = this.#oldest[bin]; stretch && stretch.time <= latest; stretch = this.#oldest[bin]) {
        onLeave(stretch);
        this.remove(stretch);
        if (stretch.weight === 0 && stretch.resident === 0) continue;
        this.add(stretch, bin + 1);
        if (bin === BINS - 2 || stretch.time > this.now - BIN_START[bin + 2]) onArrive(stretch);
      }
    }
  }

  settle(stretch: Stretch): void {
    if (!stretch.isAgeing) stretch.bin = Math.max(stretch.firstBin, binOf(this.now - stretch.time));
  }

  add(stretch: Stretch, bin: number): void {
    const older = this.#youngest[bin];
    stretch.isAgeing = true;
    stretch.bin = bin;
    stretch.older = older;
    if (older) older.younger = stretch;
    else this.#oldest[bin] = stretch;
    this.#youngest[bin] = stretch;
  }

  remove(stretch: Stretch): void {
    if (!stretch.isAgeing) return;
    stretch.isAgeing = false;
    const { older, younger, bin } = stretch;
    if (older) older.younger = younger;
    else this.#oldest[bin] = younger;
    if (younger) younger.older = older;
    else this.#youngest[bin] = older;
    stretch.older = undefined;
    stretch.younger = undefined;
  }
}
