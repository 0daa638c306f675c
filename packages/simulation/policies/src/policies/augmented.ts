// ARC with REMARC's signals added (Sections 8 and 9 of that paper). Its hit rates came from a bug, and it leaves most
// constants open, so these are our readings, within capacity and with bounded history.
// The paper cited here is "REMARC: Reduction-Modeled Adaptive Replacement".

import type { PolicyContext } from '../policy.js';
import { grown } from '../structures/arrays.js';
import { IdHeap } from '../structures/heap.js';
import { NOWHERE, Queues } from '../structures/queues.js';
import { Arc, T1, T2 } from './arc.js';

const MOST_EVIDENCE = 30;
/** Recency's boost of 2 and frequency's of 1, which decay alike and so can be held as one sum. */
const BOOST = 3;
const DECAY = 7 / 8;

/** AUG-TS: a hit in T2 goes back to T1 if its evidence, decayed by its age, is at most `threshold`. */
export class AugmentedTimestamps extends Arc {
  protected time = 0;
  protected lastSeen: Float64Array = new Float64Array(0);
  readonly #threshold: number;
  #evidence = new Float64Array(0);

  constructor(context: PolicyContext, threshold: number) {
    super(context);
    this.#threshold = threshold;
  }

  override reserve(count: number): void {
    super.reserve(count);
    this.lastSeen = grown(this.lastSeen, count);
    this.#evidence = grown(this.#evidence, count);
  }

  override hit(id: number): void {
    const wasFrequent = this.queues.queueOf(id) === T2;
    this.#observe(id, true);
    if (wasFrequent && this.#evidence[id] <= this.#threshold) this.queues.moveTo(T1, id);
    else super.hit(id);
  }

  override admit(id: number, size: number): void {
    this.#observe(id, this.queues.queueOf(id) !== NOWHERE);
    super.admit(id, size);
  }

  protected get residents(): number {
    return this.queues.countOf(T1) + this.queues.countOf(T2);
  }

  #observe(id: number, known: boolean): void {
    // An epoch is as many requests as there are resident entries.
    const epochs = (++this.time - this.lastSeen[id]) / (1 + this.residents);
    this.#evidence[id] = Math.min(MOST_EVIDENCE, (known ? this.#evidence[id] * DECAY ** epochs : 0) + BOOST);
    this.lastSeen[id] = this.time;
  }
}

const TRACKED = 1;
/** Gaps are kept for this many times the capacity, beyond the residents. A loop up to about that long can be seen. */
const HISTORY_FACTOR = 3;
const GAP_SMOOTHING = 1 / 4;
const REGRET_SMOOTHING = 1 / 64;
/** An entry idle for this many of its gaps has plainly left the pattern. */
const OVERDUE = 1.5;

/**
 * AUG-HEAP evicts the entry whose next request is predicted furthest off. AUG-ADAPT does so only while gaps are alike
 * and predictions have been good, and is AUG-TS otherwise.
 */
export class AugmentedPrediction extends AugmentedTimestamps {
  readonly #adaptive: boolean;
  readonly #predicted = new IdHeap();
  readonly #history: Queues;
  /** A smoothed gap between requests, or 0 before the second. */
  #gap = new Float64Array(0);
  #regret = 1;
  // Over the residents that have a gap.
  #gapCount = 0;
  #gapSum = 0;
  #gapSquares = 0;

  constructor(context: PolicyContext, threshold: number, adaptive: boolean) {
    super(context, threshold);
    this.#adaptive = adaptive;
    this.#history = new Queues(context.sized);
  }

  override reserve(count: number): void {
    super.reserve(count);
    this.#predicted.reserve(count);
    this.#history.reserve(count);
    this.#gap = grown(this.#gap, count);
  }

  override hit(id: number): void {
    this.#tally(id, -1);
    this.#learn(id);
    super.hit(id);
    this.#predict(id);
  }

  override admit(id: number, size: number): void {
    const history = this.#history;
    if (this.remembers(id)) this.#learn(id);
    else this.#gap[id] = 0;
    if (history.queueOf(id) === TRACKED) history.remove(id);
    super.admit(id, size);
    this.#predict(id);
    while (history.weight[TRACKED] > HISTORY_FACTOR * this.context.capacity)
      this.dropped(history.remove(history.oldest(TRACKED)));
  }

  override evict(incoming: number): number {
    const trusted = !this.#adaptive || this.#confidence() > 0.5;
    const id = trusted ? this.retire(this.#overdue() ?? this.#predicted.top) : super.evict(incoming);
    this.#tally(this.#predicted.remove(id), -1);
    this.#history.push(TRACKED, id, this.queues.sizeOf(id));
    return id;
  }

  override remove(id: number): void {
    this.#tally(this.#predicted.remove(id), -1);
    super.remove(id);
  }

  override remembers(id: number): boolean {
    return super.remembers(id) || this.#history.queueOf(id) === TRACKED;
  }

  protected override dropped(id: number): void {
    if (!this.remembers(id)) super.dropped(id);
  }

  #learn(id: number): void {
    const [gap, expected] = [this.time + 1 - this.lastSeen[id], this.#gap[id]];
    if (expected > 0)
      this.#regret += REGRET_SMOOTHING * (Math.min(1, Math.abs(gap - expected) / expected) - this.#regret);
    this.#gap[id] = expected > 0 ? Math.round(expected + GAP_SMOOTHING * (gap - expected)) : gap;
  }

  #expectedGap(id: number): number {
    return this.#gap[id] || (this.#gapCount > 0 ? this.#gapSum / this.#gapCount : 0);
  }

  #predict(id: number): void {
    this.#tally(id, 1);
    this.#predicted.set(id, this.time + this.#expectedGap(id), -this.time);
  }

  #tally(id: number, sign: number): void {
    const gap = this.#gap[id];
    if (gap === 0) return;
    this.#gapCount += sign;
    this.#gapSum += sign * gap;
    this.#gapSquares += sign * gap * gap;
  }

  /** (1 - 3 × the gaps' coefficient of variation) × (1 - regret). */
  #confidence(): number {
    const variation = Math.sqrt(Math.max(0, (this.#gapSquares * this.#gapCount) / this.#gapSum ** 2 - 1));
    return (1 - 3 * variation) * (1 - this.#regret);
  }

  /** Without this, entries that will never return would look ever closer to being needed, and stay for good. */
  #overdue(): number | undefined {
    return [T1, T2]
      .map((list) => this.queues.oldest(list))
      .find((id) => id >= 0 && this.time - this.lastSeen[id] > OVERDUE * this.#expectedGap(id));
  }
}
