// Simulated annealing, for any network. A move flips one block or swaps two. The size is a soft limit with a price
// that adapts, so that blocks of unequal sizes can replace each other a flip at a time. Protection is a hard limit.
import type { Incumbent } from './incumbent.js';
import { LiveEviction } from './live-eviction.js';
import type { FreeProblem } from './problem.js';
import { SLICE, type Steps } from './steps.js';

/** Moves for each block in a round. Rounds double, so that a good plan comes early and a long limit is used. */
const FIRST_SWEEPS = 16;
const MOST_SWEEPS = 8192;
/** Temperatures, in units of what a block of the best plan costs. */
const HOT = 2;
const COLD = 0.05;
const SWAP_SHARE = 0.2;
const PRICE_STEP = 1.01;
const PRICE_RANGE = 1e4;
/** How often a flip is tried although it was far too dear the last time. */
const RETRY_SHARE = 0.1;

class Annealer {
  readonly #problem: FreeProblem;
  readonly #best: Incumbent;
  readonly #random: () => number;
  readonly #state: LiveEviction;
  /** What flipping each block added to the impact when it was last tried. */
  readonly #lastChange: Float64Array;
  readonly #usualWeight: number;
  #freed = 0;
  #temperature = 0;
  /** What a unit of size is worth at exactly the wanted size. */
  #price = 0;
  /** How far past the wanted size more is still worth anything. */
  #margin = 0;
  /** 0 while there is no plan, when only size counts. */
  #impactCounts = 1;
  #yieldAt = 0;

  constructor(problem: FreeProblem, best: Incumbent, random: () => number) {
    this.#problem = problem;
    this.#best = best;
    this.#random = random;
    this.#state = new LiveEviction(problem.trials);
    this.#lastChange = new Float64Array(best.evicted.length);
    const { served, network } = problem.trials;
    const weights = Float64Array.from(served, (demand) => network.demands.weight.units[demand])
      .filter((weight) => weight > 0)
      .sort();
    this.#usualWeight = weights[weights.length >> 2] ?? 1;
  }

  *run(): Steps {
    const { deadline } = this.#problem;
    for (let sweeps = FIRST_SWEEPS, took = 0; ; sweeps = Math.min(2 * sweeps, MOST_SWEEPS)) {
      const [began, left] = [performance.now(), deadline.secondsLeft];
      // A round that is cut off while hot is wasted, so the last one cools by the clock.
      const isLast = left < 5 * took;
      yield* this.#round((sweep) => (isLast ? (1.02 * (left - deadline.secondsLeft)) / left : sweep / sweeps));
      took = (performance.now() - began) / 1000;
      yield;
    }
  }

  *#round(progressAt: (sweep: number) => number): Steps {
    const { wanted, eligible } = this.#problem;
    const best = this.#best;
    const state = this.#state;
    const blocks = best.candidates;
    const start = best.evicted.slice();
    // Blocks come back first, so that no state on the way breaks a protection.
    for (const side of [1, 0]) {
      for (const block of eligible) {
        if (state.evicted[block] === side && start[block] !== side) this.#flip(block);
        if (this.#sliceIsOver()) yield;
      }
    }
    this.#lastChange.fill(0);
    const count = start.reduce((sum, evicted) => sum + evicted, 0) || 1;
    const usualSize = Math.min(wanted, Math.max(1, this.#freed)) / count;
    const hadPlan = best.isPlan;
    const usualCost = hadPlan ? Math.max(best.impact / count, this.#usualWeight) : usualSize / 4;
    const usualPrice = hadPlan ? (2 * usualCost) / usualSize : 1;
    const hot = HOT * 2 ** (2 * this.#random() - 1);
    const batch = Math.max(8, blocks.length >> 5);
    this.#impactCounts = Number(hadPlan);
    this.#price = usualPrice;
    for (let moves = 0, progress = 0; progress < 1 && best.isPlan === hadPlan; moves += batch) {
      this.#temperature = usualCost * hot * (COLD / hot) ** progress;
      this.#margin = wanted * (1 / count) ** progress;
      for (let move = 0; move < batch; move++) {
        this.#move(blocks);
        if (this.#sliceIsOver()) yield;
      }
      if (hadPlan) {
        const price = this.#freed < wanted ? this.#price * PRICE_STEP : this.#price / PRICE_STEP;
        this.#price = Math.min(usualPrice * PRICE_RANGE, Math.max(usualPrice / PRICE_RANGE, price));
      }
      progress = progressAt(moves / blocks.length);
    }
  }

  #sliceIsOver(): boolean {
    if (this.#state.work < this.#yieldAt) return false;
    this.#yieldAt = this.#state.work + SLICE;
    return true;
  }

  #sizeChange(block: number): number {
    return (1 - 2 * this.#state.evicted[block]) * this.#problem.prices.size[block];
  }

  #flip(block: number): void {
    this.#freed += this.#sizeChange(block);
    this.#state.flip(block);
  }

  #penalty(freed: number): number {
    if (this.#impactCounts === 0) return -freed;
    const short = Math.max(0, this.#problem.wanted + this.#margin - freed);
    return (this.#price * short * short) / (2 * this.#margin);
  }

  /** A block on the other side from this one, or -1 if a few draws find none. */
  #partnerOf(block: number, blocks: Int32Array): number {
    const { evicted } = this.#state;
    for (let draw = 0; draw < 8; draw++) {
      const other = blocks[Math.floor(this.#random() * blocks.length)];
      if (evicted[other] !== evicted[block]) return other;
    }
    return -1;
  }

  #move(blocks: Int32Array): void {
    const state = this.#state;
    const lastChange = this.#lastChange;
    const block = blocks[Math.floor(this.#random() * blocks.length)];
    const partner = this.#random() < SWAP_SHARE ? this.#partnerOf(block, blocks) : -1;
    const freed = this.#freed + this.#sizeChange(block) + (partner < 0 ? 0 : this.#sizeChange(partner));
    const allowed = this.#penalty(this.#freed) - this.#penalty(freed) - this.#temperature * Math.log(this.#random());
    const expected = lastChange[block] + (partner < 0 ? 0 : lastChange[partner]);
    state.work += 10;
    if (expected > allowed + this.#temperature && this.#random() > RETRY_SHARE) return;
    const before = state.impact;
    state.flip(block);
    lastChange[block] = this.#impactCounts * (state.impact - before);
    if (partner >= 0) state.flip(partner);
    const change = this.#impactCounts * (state.impact - before);
    if (state.lostProtected === 0) this.#best.offer(state.evicted, freed, state.impact);
    if (state.lostProtected > 0 || change > allowed) {
      if (partner >= 0) state.flip(partner);
      state.flip(block);
      return;
    }
    this.#freed = freed;
    if (partner >= 0) lastChange[partner] = lastChange[block] - change;
    lastChange[block] = -lastChange[block];
  }
}

/** Offers better plans for as long as it is run. */
export function* anneal(problem: FreeProblem, best: Incumbent, random: () => number): Steps {
  yield* new Annealer(problem, best, random).run();
}
