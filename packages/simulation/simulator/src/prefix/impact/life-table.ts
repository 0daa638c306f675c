// The chance that a stretch is requested in a bin of age, if it has not been before: its hazard. This is a logistic
// regression on what is known of the stretch, learnt as requests come. Each weight has a variance that shrinks with
// evidence, so a rare trait borrows from the common ones. A stretch counts as evidence in each bin that it lives through,
// so those that have not come back yet are not overlooked.
import { BIN_START, BINS } from './ages.js';
import { KINDS, Kind, magnitude, type Stretch } from './stretch.js';

/** Before any evidence every bin has the same hazard. Bins widen with age, so the oldest goes first, as in LRU. */
const FIRST_LOG_ODDS = -2.5;
const FIRST_VARIANCE = 0.1;
/** How fast a variance grows back, so that the weights follow traffic that changes. */
const DRIFT = 0.005;
/** Looking further ahead than this share of survivors changes little. */
const FEWEST_SURVIVORS = 0.05;
/** Magnitudes above this are taken together, and applications share this many rows. */
const LEVELS = 16;
const APPLICATIONS = 256;

let size = 0;
/** Reserves weights, and gives the place of the first. */
function table(rows: number, columns = 1): number {
  size += rows * columns;
  return size - rows * columns;
}
// Traits that hold at every age.
const KIND = table(KINDS);
const KIND_USES = table(KINDS * LEVELS);
const KIND_NEW = table(KINDS * LEVELS * 2);
const KIND_FORKS = table(KINDS * LEVELS * 4);
const OUTPUT = table(LEVELS * 2);
// Traits with a weight for each bin. Those of gaps are by the distance from the gap's bin.
const AGE = table(2, BINS);
const USUAL_GAP = table(2, 2 * BINS);
const LAST_GAP = table(2, 2 * BINS);
const FIRST_BIN = table(2);
// For each two bins.
const KIND_AGE = table(KINDS, BINS);
const OUTPUT_AGE = table(LEVELS, BINS);
const USES_GAP = table(5, BINS);
// For each four.
const ANY_AGE = table(1, BINS);
const USES_AGE = table(LEVELS * 2, BINS);
const NEW_AGE = table(LEVELS * 2, BINS);
const APPLICATION_AGE = table(APPLICATIONS, BINS);
/** Weights that stay 0, for a trait that a stretch lacks. */
const NONE = table(1, BINS);

const FIXED = 5;
const TRAITS = 16;
const level = (power: number): number => Math.min(power, LEVELS - 1);

export class LifeTable {
  readonly #weights = new Float64Array(size);
  readonly #variances = new Float64Array(size).fill(FIRST_VARIANCE, 0, NONE);
  /** Where the weights of the stretch in hand begin, and which of them apply in one bin. */
  readonly #rows = new Int32Array(TRAITS);
  readonly #places = new Int32Array(TRAITS);

  /** Notes that a share of a stretch came back in its bin of age, or lived through it. */
  learn(stretch: Stretch, cameBack: boolean, share: number): void {
    if (share === 0) return;
    const weights = this.#weights;
    const variances = this.#variances;
    const places = this.#places;
    const rows = this.#rowsOf(stretch);
    const { bin } = stretch;
    for (let at = 0; at < FIXED; at++) places[at] = rows[at];
    for (let at = FIXED; at < 8; at++) places[at] = rows[at] + bin;
    for (let at = 8; at < 11; at++) places[at] = rows[at] + (bin >> 1);
    for (let at = 11; at < 15; at++) places[at] = rows[at] + (bin >> 2);
    places[15] = bin === stretch.firstBin ? rows[15] : NONE;
    let logOdds = FIRST_LOG_ODDS;
    let variance = 0;
    for (let at = 0; at < TRAITS; at++) {
      logOdds += weights[places[at]];
      variance += variances[places[at]];
    }
    const hazard = 1 / (1 + Math.exp(-logOdds));
    const information = share * hazard * (1 - hazard);
    const damping = 1 / (1 + information * variance);
    const step = share * ((cameBack ? 1 : 0) - hazard) * damping;
    for (let at = 0; at < TRAITS; at++) {
      const own = variances[places[at]];
      if (own === 0) continue;
      weights[places[at]] += own * step;
      variances[places[at]] = own + information * (DRIFT * (FIRST_VARIANCE - own) - own * own * damping);
    }
  }

  /** The hits to expect for each second that a block of the stretch is kept, if it is kept for the best length of time. */
  worthOf(stretch: Stretch): number {
    const weights = this.#weights;
    const rows = this.#rowsOf(stretch);
    let fixed = FIRST_LOG_ODDS;
    for (let at = 0; at < FIXED; at++) fixed += weights[rows[at]];
    let survivors = 1;
    let hits = 0;
    let seconds = 0;
    let best = 0;
    let ofFour = 0;
    let ofTwo = 0;
    for (let bin = stretch.bin; bin < BINS && survivors > FEWEST_SURVIVORS; bin++) {
      const two = bin >> 1;
      const four = bin >> 2;
      if ((bin & 3) === 0 || bin === stretch.bin)
        ofFour =
          weights[rows[11] + four] + weights[rows[12] + four] + weights[rows[13] + four] + weights[rows[14] + four];
      if ((bin & 1) === 0 || bin === stretch.bin)
        ofTwo = weights[rows[8] + two] + weights[rows[9] + two] + weights[rows[10] + two];
      const isFirst = bin === stretch.firstBin;
      const ofOne = weights[rows[5] + bin] + weights[rows[6] + bin] + weights[rows[7] + bin];
      const hazard = 1 / (1 + Math.exp(-(fixed + ofFour + ofTwo + ofOne + (isFirst ? weights[rows[15]] : 0))));
      const width = BIN_START[bin + 1] - (isFirst ? 0 : BIN_START[bin]);
      hits += survivors * hazard;
      seconds += survivors * (1 - hazard / 2) * width;
      survivors *= 1 - hazard;
      if (hits > best * seconds) best = hits / seconds;
      // Not even if all the rest came back in the next bin.
      if (hits + survivors < best * (seconds + (survivors * width) / 2)) break;
    }
    return best;
  }

  #rowsOf(stretch: Stretch): Int32Array {
    const rows = this.#rows;
    const { kind, lastGap } = stretch;
    const own = kind === Kind.Shared ? 0 : 1;
    const uses = level(magnitude(stretch.uses));
    const fresh = level(stretch.newBlocks);
    const output = level(stretch.outputTokens);
    const continues = stretch.turns > 0 ? 1 : 0;
    const usualGap = Math.round(stretch.usualGap);
    rows[0] = KIND + kind;
    rows[1] = KIND_USES + kind * LEVELS + uses;
    rows[2] = KIND_NEW + (kind * LEVELS + fresh) * 2 + continues;
    rows[3] =
      KIND_FORKS + (kind * LEVELS + level(magnitude(stretch.forks))) * 4 + Math.min(magnitude(stretch.turns), 3);
    rows[4] = own ? OUTPUT + output * 2 + continues : NONE;
    rows[5] = AGE + own * BINS;
    rows[6] = usualGap < 0 ? NONE : USUAL_GAP + (2 * own + 1) * BINS - usualGap;
    rows[7] = lastGap < 0 ? NONE : LAST_GAP + (2 * own + 1) * BINS - lastGap;
    rows[8] = KIND_AGE + kind * BINS;
    rows[9] = own ? OUTPUT_AGE + output * BINS : NONE;
    rows[10] = usualGap < 0 ? NONE : USES_GAP + Math.min(uses, 4) * BINS + (BINS >> 1) - (usualGap >> 1);
    rows[11] = ANY_AGE;
    rows[12] = USES_AGE + (uses * 2 + own) * BINS;
    rows[13] = NEW_AGE + (fresh * 2 + own) * BINS;
    rows[14] = APPLICATION_AGE + (Math.imul(stretch.application, 0x9e3779b1) >>> 24) * BINS;
    rows[15] = FIRST_BIN + own;
    return rows;
  }
}
