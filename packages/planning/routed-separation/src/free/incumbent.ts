import type { FreeProblem, Selection } from './problem.js';

/** The best admissible eviction that any search has seen, and the best bound. */
export class Incumbent {
  readonly evicted: Uint8Array;
  freed = -1;
  /** Infinite until enough is freed. */
  impact: number = Number.POSITIVE_INFINITY;
  /** No plan has less impact. Infinite when no plan exists. */
  bound = 0;
  improvements = 0;
  #impactOfEvicted = 0;
  readonly #problem: FreeProblem;

  constructor(problem: FreeProblem, first: Selection) {
    this.#problem = problem;
    this.evicted = new Uint8Array(problem.prices.size.length);
    this.offerSelection(first);
  }

  get isPlan(): boolean {
    return this.freed >= this.#problem.wanted;
  }

  get meetsBound(): boolean {
    return this.impact <= this.bound;
  }

  get selection(): Selection {
    const blocks = this.#problem.eligible.filter((block) => this.evicted[block] === 1);
    return { blocks, freed: this.freed, impact: this.#impactOfEvicted };
  }

  /** The blocks that a better plan could hold: a plan costs at least what each of its blocks does alone. */
  get candidates(): Int32Array {
    const { eligible, prices } = this.#problem;
    return Int32Array.from(eligible.filter((block) => prices.impact[block] <= this.impact));
  }

  raiseBound(bound: number): void {
    this.bound = Math.max(this.bound, bound);
  }

  /** Keeps an admissible eviction if it is better. */
  offer(evicted: Uint8Array, freed: number, impact: number): void {
    const isEnough = freed >= this.#problem.wanted;
    if (isEnough ? impact >= this.impact : freed <= this.freed) return;
    this.evicted.set(evicted);
    this.freed = freed;
    this.#impactOfEvicted = impact;
    if (isEnough) this.impact = impact;
    this.improvements++;
  }

  offerSelection({ blocks, freed, impact }: Selection): void {
    const evicted = new Uint8Array(this.evicted.length);
    for (const block of blocks) evicted[block] = 1;
    this.offer(evicted, freed, impact);
  }
}
