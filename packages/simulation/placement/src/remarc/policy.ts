// The paper cited here is "REMARC: Reduction-Modeled Adaptive Replacement".
import { checkObject } from '@servicecut/errors/internal';
import type { Policy, PolicyContext, PolicyFactory } from '@servicecut/policies';
import { checkContext, grown, Queues } from '@servicecut/policies/internal';
import { demand, isWhole } from '../model.js';
import { ReversalFeedback } from './feedback.js';
import { remarcTable } from './scores.js';
import { MAX, Remarc } from './state.js';

/** Options of {@link remarcPolicy}. */
export interface RemarcPolicyOptions {
  /** From 1 to 4,096. Defaults to 32. */
  readonly keysPerPage?: number;
}

/** Section 5.1's tE. */
const FIRST_THRESHOLD = 12 / MAX;
/** Bounds the work of an eviction when no page is cold enough. */
const PAGES_A_SCAN = 16;
const EVICTED = 1;

class PageBatch implements Policy {
  readonly #rule = new Remarc({ sources: 1, quantized: true });
  /** One cache has no remote accesses, so a key's local level is its whole packed state. */
  readonly #scores = remarcTable('evict', 2);
  readonly #feedback = new ReversalFeedback(FIRST_THRESHOLD);
  /** The paper's store knows a reload from a first load. A cache has to remember. */
  readonly #history = new Queues();
  readonly #pages: number[][] = [];
  readonly #pageOf: (number[] | undefined)[] = [];
  readonly #keysPerPage: number;
  readonly #forget: PolicyContext['forget'];
  #levels = new Uint8Array(0);
  #filling: number[] | undefined;
  #leaving: number[] = [];
  #hand = 0;
  #residents = 0;
  #sinceDecay = 0;

  constructor(keysPerPage: number, { forget }: PolicyContext) {
    this.#keysPerPage = keysPerPage;
    this.#forget = forget;
  }

  reserve(count: number): void {
    this.#levels = grown(this.#levels, count);
    this.#history.reserve(count);
    while (this.#pageOf.length < count) this.#pageOf.push(undefined);
  }

  remembers(id: number): boolean {
    return this.#history.queueOf(id) === EVICTED;
  }

  hit(id: number): void {
    this.#tick(false);
    this.#rule.access(this.#levels, 0, id);
  }

  admit(id: number): void {
    this.#tick(true);
    this.#levels[id] = 0;
    this.#rule.access(this.#levels, 0, id);
    if (this.remembers(id)) {
      this.#history.remove(id);
      this.#feedback.reversed();
      this.#levels[id] = MAX;
    }
    if (this.#filling === undefined || this.#filling.length === this.#keysPerPage) {
      this.#filling = [];
      this.#pages.push(this.#filling);
    }
    this.#filling.push(id);
    this.#pageOf[id] = this.#filling;
    this.#residents++;
  }

  evict(incoming: number): number {
    while (this.#leaving.length === 0) this.#leaving = this.#takePage();
    const victim = this.#leaving[0];
    const history = this.#history;
    while (history.countOf(EVICTED) > this.#residents) {
      // The incoming id is about to be used, so its owner must not be told that it is free.
      const oldest = history.oldest(EVICTED);
      const dropped = history.remove(oldest === incoming ? history.newerThan(oldest) : oldest);
      this.#forget?.(dropped);
    }
    history.push(EVICTED, victim, 1);
    this.remove(victim);
    this.#feedback.acted();
    return victim;
  }

  remove(id: number): void {
    const page = this.#pageOf[id] as number[];
    page.splice(page.indexOf(id), 1);
    this.#pageOf[id] = undefined;
    this.#residents--;
  }

  /** A scan cycle is as many requests as there are residents, which makes its cost for each constant. */
  #tick(missed: boolean): void {
    this.#feedback.requested(missed);
    if (++this.#sinceDecay < this.#residents) return;
    this.#sinceDecay = 0;
    for (let at = this.#pages.length - 1; at >= 0; at--) {
      for (const id of this.#pages[at]) this.#rule.decay(this.#levels, id, id + 1);
      if (this.#pages[at].length === 0) this.#drop(at);
    }
  }

  /** The next page whose mean score is over the threshold, or else the coldest of those looked at. */
  #takePage(): number[] {
    let [coldest, highest] = [0, -1];
    for (let left = Math.min(PAGES_A_SCAN, this.#pages.length); left > 0; left--) {
      this.#hand = (this.#hand + 1) % this.#pages.length;
      const page = this.#pages[this.#hand];
      let sum = 0;
      for (const id of page) sum += this.#scores[this.#levels[id]];
      const score = page.length > 0 ? sum / page.length : Infinity;
      if (score > highest) [coldest, highest] = [this.#hand, score];
      if (score > this.#feedback.threshold) break;
    }
    return this.#drop(coldest);
  }

  #drop(at: number): number[] {
    const page = this.#pages[at];
    this.#pages[at] = this.#pages[this.#pages.length - 1];
    this.#pages.pop();
    if (page === this.#filling) this.#filling = undefined;
    return page;
  }
}

/**
 * REMARC as an eviction policy. Keys fill pages in order of admission, and a page is evicted as a whole: once it is
 * chosen its keys go one by one as room is needed, whatever hits they get meanwhile.
 *
 * @example
 * ```js
 * import { remarcPolicy } from '@servicecut/placement';
 * import { PolicyCache } from '@servicecut/policies';
 *
 * const cache = new PolicyCache(remarcPolicy({ keysPerPage: 2 }), { capacity: 4 });
 * console.log([0, 1, 0].map((id) => cache.request(id))); // => [ false, false, true ]
 * ```
 */
export function remarcPolicy(options: RemarcPolicyOptions = {}): PolicyFactory {
  checkObject('options', options);
  const { keysPerPage = 32 } = options;
  demand(isWhole(keysPerPage, 1, 4096), 'keysPerPage', 'a whole number from 1 to 4096', keysPerPage);
  return (context) => new PageBatch(keysPerPage, checkContext(context));
}
