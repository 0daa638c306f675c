// Section 3 of Saied, "REMARC: Reduction-Modeled Adaptive Replacement" (2026). The update is that of the derivation
// in 3.3.1. The matrix in 3.2.2 contradicts it, and would let a level grow without bound.
import { checkList, checkShape } from '@servicecut/errors/internal';
import { checkArray, demand, isWhole, MOST_NODES } from '../model.js';

/** The highest level, which fills 4 bits. */
export const MAX = 15;
/** Section 5.1's boost of 2 levels and decay of 7/8. */
export const ALPHA: number = 2 / MAX;
export const LAMBDA: number = 7 / 8;
/** Keeps a whole number that arithmetic has left a hair off from being rounded to its neighbour. */
const SLACK = 1e-9;

/** Options of {@link Remarc}. */
export interface RemarcOptions {
  /** K, from 1 to 64. */
  readonly sources: number;
  /** How far an access raises its source's level toward 15: one value, or one for each source. Defaults to 2/15. */
  readonly alpha?: number | readonly number[];
  /** What the other levels are multiplied by. Defaults to 7/8. */
  readonly lambda?: number;
  /** Keeps levels to 4 bits. Boosts round up and decays down, so that both 15 and 0 can be reached. */
  readonly quantized?: boolean;
}

type Levels = number[] | Float64Array | Uint8Array;

/**
 * REMARC's update rule. A key's state is one level from 0 to 15 for each source, in an array that the caller owns.
 *
 * @example
 * ```js
 * import { Remarc } from '@servicecut/placement';
 *
 * const remarc = new Remarc({ sources: 2 });
 * const levels = [0, 0];
 * remarc.access(levels, 1);
 * console.log(levels); // => [ 0, 2 ]
 * ```
 */
export class Remarc {
  /** Two continuous states that see the same accesses come closer by at least this factor with each. */
  readonly convergenceRate: number;
  readonly #alphas: Float64Array;
  readonly #lambda: number;
  readonly #quantized: boolean;

  constructor(options: RemarcOptions) {
    checkShape('options', options, { 'quantized?': 'flag' });
    const { sources, alpha = ALPHA, lambda = LAMBDA, quantized = false } = options;
    demand(isWhole(sources, 1, MOST_NODES), 'sources', `from 1 to ${MOST_NODES}`, sources);
    const alphas = typeof alpha === 'number' ? new Array<number>(sources).fill(alpha) : alpha;
    checkArray('alpha', alphas);
    demand(alphas.length === sources, 'alpha', `${sources} values`, alphas.length);
    for (const each of alphas) demand(each > 0 && each < 1, 'alpha', 'a number between 0 and 1', each);
    demand(lambda > 0 && lambda < 1, 'lambda', 'a number between 0 and 1', lambda);
    this.#alphas = Float64Array.from(alphas);
    this.#lambda = lambda;
    this.#quantized = quantized;
    this.convergenceRate = Math.max(1 - Math.min(...alphas), lambda);
  }

  /** Boosts the level of `source` and decays the rest. The key's levels begin at `offset`. */
  access(levels: Levels, source: number, offset = 0): void {
    const { length } = this.#alphas;
    if (!isWhole(source, 0, length - 1)) demand(false, 'source', `from 0 to ${length - 1}`, source);
    const level = levels?.[offset + source];
    if (typeof level !== 'number' || offset + length > levels.length)
      demand(false, 'levels', `${length} numbers from the offset`, levels);
    const boosted = level + this.#alphas[source] * (MAX - level);
    this.decay(levels, offset, offset + length);
    levels[offset + source] = this.#quantized ? Math.ceil(boosted - SLACK) : boosted;
  }

  /** The decay of one scan cycle, for all levels or for those from `start` up to `end`. */
  decay(levels: Levels, start = 0, end: number = levels?.length): void {
    if (!(start >= 0 && typeof levels === 'object' && end <= levels?.length))
      demand(false, 'levels', 'a list that covers start to end', levels);
    if (typeof start !== 'number' || typeof end !== 'number')
      checkShape('range', { start, end }, { start: 'numeric', end: 'numeric' });
    for (let at = start; at < end; at++) {
      if (typeof levels[at] !== 'number') checkShape('levels', levels[at], 'numeric');
      const level = this.#lambda * levels[at];
      levels[at] = this.#quantized ? Math.floor(level + SLACK) : level;
    }
  }

  /** The mean continuous state, with no scans, when each access comes independently from source j with `shares[j]`. */
  steadyState(shares: readonly number[]): number[] {
    checkList('shares', shares);
    demand(shares.length === this.#alphas.length, 'shares', `${this.#alphas.length} values`, shares.length);
    for (const share of shares)
      demand(Number.isFinite(share) && share >= 0, 'shares', 'a number that is not negative', share);
    const sum = shares.reduce((a, b) => a + b);
    demand(Math.abs(sum - 1) < 1e-6, 'shares', 'a sum of 1', sum);
    return shares.map((share, source) => {
      const gain = share * this.#alphas[source];
      return (MAX * gain) / (gain + (1 - share) * (1 - this.#lambda));
    });
  }
}
