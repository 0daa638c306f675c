// LRU-MAD (Atre, Sherry, Wang and Berger, 2020) for large caches. An entry is worth the delay that a miss on it causes
// on average, counting all who would wait for that one load, divided by the time since its last request. Only a sample
// of the residents is ranked, and only a bounded history of other entries is kept.
import { seededRandom } from '@servicecut/seeded-random';
import type { LoadReport, Policy, PolicyContext } from '../policy.js';
import { grown } from '../structures/arrays.js';
import { Queues } from '../structures/queues.js';

const HISTORY = 1;
const HISTORY_FACTOR = 4;
const DURATION_SMOOTHING = 1 / 16;
/** Keeps the worth of an entry that was requested just now finite. */
const LEAST_AGE = 1e-3;

// By id. A window is the span of one load, real or imagined, that starts at a request.
const [WINDOW_START, WINDOWS, DELAY, DURATION] = [0, 1, 2, 3];
// By place among the residents, so that a sample is one run of memory.
const [MEAN_DELAY, LAST_REQUEST] = [0, 1];

/** The place that is worth least, among `best` and those from `from` up to `end`. */
function leastWorth(ranks: Float64Array, now: number, best: number, from: number, end: number): number {
  let victim = best;
  let least = ranks[2 * best + MEAN_DELAY] / (now - ranks[2 * best + LAST_REQUEST] + LEAST_AGE);
  for (let at = 2 * from; at < 2 * end; at += 2) {
    const age = now - ranks[at + LAST_REQUEST] + LEAST_AGE;
    if (ranks[at + MEAN_DELAY] < least * age) {
      victim = at >> 1;
      least = ranks[at + MEAN_DELAY] / age;
    }
  }
  return victim;
}

export class SampledMad implements Policy {
  readonly #context: PolicyContext;
  readonly #samples: number;
  readonly #random: () => number;
  readonly #history: Queues;
  #stats = new Float64Array(0);
  #sizes = new Float64Array(0);
  #placeOf = new Int32Array(0);
  #residents = new Int32Array(16);
  #ranks = new Float64Array(32);
  #count = 0;
  #requests = 0;
  /** For entries that are set rather than loaded. */
  #usualDuration = 0;

  constructor(context: PolicyContext, samples: number) {
    this.#context = context;
    this.#samples = samples;
    this.#random = seededRandom(context.seed);
    this.#history = new Queues(context.sized);
  }

  reserve(count: number): void {
    this.#history.reserve(count);
    this.#stats = grown(this.#stats, 4 * count);
    this.#placeOf = grown(this.#placeOf, count);
    if (this.#context.sized) this.#sizes = grown(this.#sizes, count);
  }

  hit(id: number): void {
    const stats = this.#stats;
    const now = this.#tick();
    const duration = stats[4 * id + DURATION] || this.#usualDuration || 1;
    if (now - stats[4 * id + WINDOW_START] >= duration) {
      stats[4 * id + WINDOW_START] = now;
      stats[4 * id + WINDOWS]++;
    }
    stats[4 * id + DELAY] += duration - (now - stats[4 * id + WINDOW_START]);
    this.#rerank(id, now);
  }

  admit(id: number, size: number): void {
    const history = this.#history;
    if (this.remembers(id)) history.remove(id);
    else this.#stats.fill(0, 4 * id, 4 * id + 4)[4 * id + WINDOW_START] = Number.NEGATIVE_INFINITY;
    if (this.#context.sized) this.#sizes[id] = size;
    this.#residents = grown(this.#residents, this.#count + 1);
    this.#ranks = grown(this.#ranks, 2 * this.#count + 2);
    this.#residents[this.#count] = id;
    this.#placeOf[id] = this.#count++;
    this.#rerank(id, this.#tick());
    while (history.weight[HISTORY] > HISTORY_FACTOR * this.#context.capacity) {
      const oldest = history.remove(history.oldest(HISTORY));
      this.#context.forget?.(oldest);
    }
  }

  loaded(id: number, { duration, delay, idle }: LoadReport): void {
    const stats = this.#stats;
    const now = this.#now();
    this.#usualDuration += (this.#usualDuration === 0 ? 1 : DURATION_SMOOTHING) * (duration - this.#usualDuration);
    stats[4 * id + WINDOW_START] = now - duration;
    stats[4 * id + WINDOWS]++;
    stats[4 * id + DELAY] += delay;
    stats[4 * id + DURATION] = duration;
    this.#rerank(id, now - idle);
  }

  evict(): number {
    const count = this.#count;
    const now = this.#now();
    const first = (this.#random() * count) | 0;
    const end = first + Math.min(this.#samples, count);
    let victim = leastWorth(this.#ranks, now, first, first, Math.min(end, count));
    if (end > count) victim = leastWorth(this.#ranks, now, victim, 0, end - count);
    const id = this.#residents[victim];
    this.remove(id);
    this.#history.push(HISTORY, id, this.#sizeOf(id));
    return id;
  }

  remove(id: number): void {
    const place = this.#placeOf[id];
    const last = --this.#count;
    this.#residents[place] = this.#residents[last];
    this.#placeOf[this.#residents[last]] = place;
    this.#ranks[2 * place + MEAN_DELAY] = this.#ranks[2 * last + MEAN_DELAY];
    this.#ranks[2 * place + LAST_REQUEST] = this.#ranks[2 * last + LAST_REQUEST];
  }

  remembers(id: number): boolean {
    return this.#history.queueOf(id) === HISTORY;
  }

  #sizeOf(id: number): number {
    return this.#context.sized ? this.#sizes[id] || 1 : 1;
  }

  /** Without a clock, time is counted in requests. */
  #now(): number {
    return this.#context.now?.() ?? this.#requests;
  }

  #tick(): number {
    this.#requests++;
    return this.#now();
  }

  #rerank(id: number, lastRequest: number): void {
    const windows = this.#stats[4 * id + WINDOWS];
    const meanDelay = windows > 0 ? this.#stats[4 * id + DELAY] / windows : this.#usualDuration || 1;
    this.#ranks[2 * this.#placeOf[id] + MEAN_DELAY] = meanDelay / this.#sizeOf(id);
    this.#ranks[2 * this.#placeOf[id] + LAST_REQUEST] = lastRequest;
  }
}
