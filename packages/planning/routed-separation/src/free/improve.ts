// Divides the time after the first plan between the local search and whichever exact method suits the size.
import { MOST_EXHAUSTIVE_BLOCKS, searchExhaustively } from './exhaustive.js';
import type { Incumbent } from './incumbent.js';
import { searchLocally } from './local-search.js';
import { type FreeProblem, sizeOf } from './problem.js';
import { MOST_PROGRAM_ENTRIES, selectByProgram } from './program.js';
import type { Clock, Steps } from './steps.js';

/** HiGHS starts when the search has stalled for this many slices, or at the latest after this share of the time. */
const WARM_UP_PATIENCE = 20;
const WARM_UP_SHARE = 0.05;
/** After stalling for this many slices a block, the search mostly rests, in case HiGHS shares its core. */
const PATIENCE = 5;
const REST_MS = 150;
const POLL_MS = 10;

class Improver {
  readonly #problem: FreeProblem;
  readonly #clock: Clock;
  readonly #best: Incumbent;
  readonly #report: () => void;
  readonly #search: Steps;
  #slices = 0;
  #improvedAt = 0;

  constructor(problem: FreeProblem, clock: Clock, best: Incumbent, random: () => number, report: () => void) {
    this.#problem = problem;
    this.#clock = clock;
    this.#best = best;
    this.#report = report;
    this.#search = searchLocally(problem, best, random);
  }

  async run(): Promise<void> {
    const { nodes, links, demands } = this.#problem.trials.network;
    const entries = nodes.block.length + links.items.length + demands.servedBy.items.length;
    if (this.#problem.eligible.length <= MOST_EXHAUSTIVE_BLOCKS) return this.#besideExhaustiveSearch();
    if (entries <= MOST_PROGRAM_ENTRIES) await this.#besideSolver();
    while (this.#isOpen) await this.#slice();
  }

  get #isOpen(): boolean {
    return !this.#best.meetsBound && !this.#clock.passed;
  }

  /** The longer it took to find the best plan, the longer it gets to find the next. */
  #hasStalled(patience: number): boolean {
    return this.#slices > 2 * this.#improvedAt + patience;
  }

  async #breathe(milliseconds = 0): Promise<void> {
    this.#report();
    await this.#clock.breathe(milliseconds);
  }

  async #slice(rest = 0): Promise<void> {
    const { improvements } = this.#best;
    if (!this.#best.meetsBound) this.#search.next();
    this.#slices++;
    if (this.#best.improvements > improvements) this.#improvedAt = this.#slices;
    if (this.#clock.needsBreath) await this.#breathe(rest);
  }

  async #besideExhaustiveSearch(): Promise<void> {
    const exhaustive = searchExhaustively(this.#problem, this.#best);
    for (let turn = 1; !this.#clock.passed && !exhaustive.next().done; turn++) {
      if (turn % 4 === 0) await this.#slice();
      // Without a plan it goes on, to find the most that can be freed.
      if (this.#best.isPlan && this.#best.meetsBound) return;
    }
  }

  async #besideSolver(): Promise<void> {
    const best = this.#best;
    const clock = this.#clock;
    const warmUp = clock.after(WARM_UP_SHARE);
    while (this.#isOpen && !warmUp.passed && !this.#hasStalled(WARM_UP_PATIENCE)) await this.#slice();
    if (clock.passed || (best.isPlan && best.meetsBound)) return;
    const patience = PATIENCE * this.#problem.eligible.length;
    let isSolving = true;
    const stop = new AbortController();
    const solving = selectByProgram(this.#problem, best.selection, stop.signal).finally(() => {
      isSolving = false;
    });
    // Nobody waits for it after an abort.
    solving.catch(() => {});
    while (isSolving && !clock.aborted && !(best.isPlan && best.meetsBound)) {
      if (this.#isOpen) await this.#slice(this.#hasStalled(patience) ? REST_MS : 0);
      else await this.#breathe(POLL_MS);
    }
    if (isSolving) return stop.abort();
    const found = await solving;
    best.offerSelection(found.best);
    best.raiseBound(found.bound);
  }
}

/** Improves `best` until it meets its bound or the clock stops it, and calls `report` many times a second. */
export async function improve(
  problem: FreeProblem,
  clock: Clock,
  best: Incumbent,
  random: () => number,
  report: () => void,
): Promise<void> {
  const isSettled = best.isPlan ? best.meetsBound : best.freed === sizeOf(problem, problem.eligible);
  if (!isSettled) await new Improver(problem, clock, best, random, report).run();
}
