// Tabu search, for replica maps. It evicts the best block while the size is short and gives the best one back while it
// is not, so it keeps crossing the limit. A block that has just moved must rest. Protected items have a high stake,
// which lets the search pass through evictions that it never offers.
import type { BlockItems } from '../block-items.js';
import type { Incumbent } from './incumbent.js';
import { ItemTable } from './item-table.js';
import type { FreeProblem } from './problem.js';
import { SLICE, type Steps } from './steps.js';

/** Steps in a round, for each block of the best plan. */
const SMOOTH_STEPS = 6;
const EXACT_STEPS = 100;
const SMOOTH_EVERY = 4;
/** Steps between draws of the price of size. No one price suits every fit of sizes. */
const PRICE_LASTS = 50;
/** How long a block rests after its eviction, against after its return. */
const EVICTED_REST = 0.3;

class Tabu {
  readonly #problem: FreeProblem;
  readonly #best: Incumbent;
  readonly #random: () => number;
  readonly #table: ItemTable;
  readonly #restsUntil: Float64Array;
  #blocks: Int32Array;
  #freed = 0;
  #count = 0;
  #step = 0;
  #yieldAt = 0;

  constructor(problem: FreeProblem, items: BlockItems, best: Incumbent, random: () => number) {
    this.#problem = problem;
    this.#best = best;
    this.#random = random;
    this.#table = new ItemTable(problem.trials.network, items);
    this.#restsUntil = new Float64Array(best.evicted.length);
    this.#blocks = best.candidates;
  }

  *run(): Steps {
    const best = this.#best;
    const table = this.#table;
    for (let round = 0; ; round++) {
      this.#blocks = best.candidates;
      const { isPlan, impact } = best;
      const start = best.evicted.slice();
      const length = 10 + start.reduce((sum, evicted) => sum + evicted, 0);
      const isSmooth = round % SMOOTH_EVERY === 0;
      // Each round forgets a part of the best plan, from a little to all.
      const kept = isSmooth ? 0 : this.#random();
      for (const block of this.#problem.eligible) {
        if (table.evicted[block] !== (this.#random() < kept ? start[block] : 0)) this.#flip(block);
        if (this.#sliceIsOver()) yield;
      }
      if (isSmooth) {
        table.score((weight, isProtected) => Number(isProtected || (isPlan && weight > 0)), true);
        yield* this.#walk(SMOOTH_STEPS * length);
      }
      // Losing as much as the best plan does is as bad as it gets.
      table.score(
        (weight, isProtected) => (isPlan ? (isProtected ? impact : Math.min(weight, impact)) : +isProtected),
        false,
      );
      yield* this.#walk(EXACT_STEPS * length);
    }
  }

  *#walk(steps: number): Steps {
    const longestRest = 4 + 20 * this.#random();
    for (let step = 0, price = 0; step < steps; step++) {
      if (step % PRICE_LASTS === 0) price = this.#usualPrice() * 2 ** (2.5 * this.#random());
      const block = this.#choose(price);
      this.#step++;
      if (block >= 0) {
        const isEvicted = this.#table.evicted[block] === 1;
        // The fewer blocks there are on its new side, the sooner it must be free to move again.
        const side = isEvicted ? this.#blocks.length - this.#count : this.#count;
        const rest = Math.min(isEvicted ? longestRest : EVICTED_REST * longestRest, 2 + side);
        this.#flip(block);
        this.#restsUntil[block] = this.#step + 1 + this.#random() * rest;
      }
      if (this.#sliceIsOver()) yield;
    }
  }

  #sliceIsOver(): boolean {
    if (this.#table.work < this.#yieldAt) return false;
    this.#yieldAt = this.#table.work + SLICE;
    return true;
  }

  /** What the evicted blocks add to the score for each unit of size. Never 0, so that size breaks ties. */
  #usualPrice(): number {
    const { evicted, change } = this.#table;
    const total = this.#blocks.reduce((sum, block) => sum - evicted[block] * change[block], 0);
    return Math.max(total, 0.01) / (this.#freed || this.#problem.wanted);
  }

  /** The best block to flip, or -1 if all rest. */
  #choose(price: number): number {
    const { wanted, prices } = this.#problem;
    const { evicted, change, impact } = this.#table;
    const best = this.#best;
    const blocks = this.#blocks;
    // Without a plan, it aims just past the most that has been freed.
    const missing = (best.isPlan ? wanted : best.freed + 1) - this.#freed;
    const side = missing > 0 ? 0 : 1;
    let [chosen, least] = [-1, Number.POSITIVE_INFINITY];
    // A random start breaks ties.
    for (let seen = 0, at = Math.floor(this.#random() * blocks.length); seen < blocks.length; seen++) {
      const block = blocks[at];
      if (++at === blocks.length) at = 0;
      if (evicted[block] !== side) continue;
      const short = Math.max(0, missing + (2 * side - 1) * prices.size[block]);
      const value = change[block] + price * short;
      if (value >= least) continue;
      const beatsBest = short === 0 && best.isPlan && impact + change[block] < best.impact && this.#mayAspire();
      if (this.#restsUntil[block] > this.#step && !beatsBest) continue;
      chosen = block;
      least = value;
    }
    this.#table.work += 10 + blocks.length;
    return chosen;
  }

  /** Only then does the table say what a flip does to the impact. */
  #mayAspire(): boolean {
    return !this.#table.isSmooth && this.#table.lostProtected === 0;
  }

  #flip(block: number): void {
    const table = this.#table;
    const sign = 1 - 2 * table.evicted[block];
    this.#freed += sign * this.#problem.prices.size[block];
    this.#count += sign;
    table.flip(block);
    if (table.lostProtected === 0) this.#best.offer(table.evicted, this.#freed, table.impact);
  }
}

/** Offers better plans for as long as it is run. Every item must be exact. */
export function* searchByTabu(problem: FreeProblem, items: BlockItems, best: Incumbent, random: () => number): Steps {
  yield* new Tabu(problem, items, best, random).run();
}
