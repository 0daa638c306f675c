import { badArgument, ServicecutError } from '@servicecut/errors';
import { type CurvePoint, tellingSteps } from '../cliffs.js';
import { checkRules, type ReplayRules } from '../rules.js';
import { checkBatch, READ, refuseUnsized, type TraceBatch } from '../trace.js';
import { EVERY_CAPACITY, ROUND_CAPACITIES, type Scale } from './depths.js';
import { hashOfId } from './key-slots.js';
import { Pass, RecentPass, SampledPass } from './passes.js';

export interface CurveOptions extends ReplayRules {
  /** Defaults to objects. */
  readonly unit?: 'objects' | 'bytes';
  /** Estimates the curve in bounded memory, from a sample of at most this many keys and as many recent ones. */
  readonly sampledKeys?: number;
}

const [LEAST_SAMPLE, MOST_SAMPLE] = [16, 2 ** 24];

/**
 * The misses of LRU at every capacity, from one pass.
 *
 * @example
 * ```js
 * import { LruCurve, traceOf } from '@servicecut/simulator';
 *
 * const curve = new LruCurve();
 * for (const batch of traceOf('abcabcabc')) curve.add(batch);
 * console.log(curve.misses()[3], curve.capacityFor(0.5)); // => 3 3
 * ```
 */
export class LruCurve {
  readonly unit: 'objects' | 'bytes';
  readonly #warmUp: number;
  readonly #scale: Scale;
  readonly #pass: Pass;
  readonly #recent: RecentPass | undefined;
  #reads = 0;
  #bytes = 0;
  #largest = 0;

  constructor(options: CurveOptions = {}) {
    checkRules(options);
    const { unit = 'objects', sampledKeys: most, warmUp = 0, onResize } = options;
    if (unit !== 'objects' && unit !== 'bytes') throw badArgument('unit', '"objects" or "bytes"', unit);
    if (most !== undefined && !(Number.isInteger(most) && most >= LEAST_SAMPLE && most <= MOST_SAMPLE))
      throw badArgument('sampledKeys', `a whole number from ${LEAST_SAMPLE} to ${MOST_SAMPLE}`, most);
    this.unit = unit;
    this.#warmUp = warmUp;
    this.#scale = unit === 'objects' && most === undefined ? EVERY_CAPACITY : ROUND_CAPACITIES;
    const settings = { isSized: unit === 'bytes', scale: this.#scale, onResize };
    this.#pass = most === undefined ? new Pass(settings) : new SampledPass(settings, most);
    this.#recent = most === undefined ? undefined : new RecentPass(settings, most);
  }

  /** The requests counted so far. */
  get requests(): number {
    return Math.max(0, this.#reads - this.#warmUp);
  }

  /** The distinct keys so far, which a sample estimates. With room for so many objects, nothing is evicted. */
  get keys(): number {
    return this.#pass.keys;
  }

  /**
   * The capacity from which the curve equals a simulation, or null if it is an estimate. In bytes, that is the largest
   * object, since a smaller cache would not admit it. Sampling, TTLs and copies kept at an old size make it an estimate.
   */
  get exactFrom(): number | null {
    return this.#pass.rate < 1 || this.#pass.rules.dependsOnCapacity ? null : this.#largest;
  }

  add(batch: TraceBatch): void {
    const recent = this.#recent;
    checkBatch(batch, { withHashes: recent !== undefined });
    const { ids, operations, hashes } = batch;
    const sizes = this.unit === 'bytes' ? (batch.sizes ?? refuseUnsized()) : undefined;
    for (let at = 0; at < ids.length; at++) {
      const id = ids[at];
      if (id < 0) throw badArgument('id', 'a whole number from 0', id);
      const isCounted = (operations === undefined || operations[at] === READ) && ++this.#reads > this.#warmUp;
      if (sizes !== undefined) {
        if (!(sizes[at] >= 0)) throw badArgument('sizes', 'numbers that are not negative', sizes[at]);
        this.#largest = Math.max(this.#largest, sizes[at]);
        if (isCounted) this.#bytes += sizes[at];
      }
      const key = recent === undefined ? id : hashes === undefined ? hashOfId(id) : hashes[at];
      this.#pass.add(key, batch, at, isCounted);
      recent?.add(key, batch, at, isCounted);
    }
  }

  /** The misses at each capacity from 0 to `keys`. A curve in bytes, or a sampled one, has only `points`. */
  misses(): Float64Array {
    if (this.#scale === EVERY_CAPACITY) return this.#missed('requests');
    throw new ServicecutError('bad-argument', 'this curve is not known at every capacity', { fix: 'Use points()' });
  }

  /** The curve in steps of about 1%, with both sides of every sharp fall. */
  points(): CurvePoint[] {
    const misses = this.#missed('requests');
    const bytes = this.unit === 'bytes' ? this.#missed('bytes') : undefined;
    // In bytes, thousands of steps may come before the first object fits.
    const first = bytes ? misses.findIndex((count) => count < misses[0]) - 1 : 1;
    const steps = tellingSteps(misses, this.requests, this.#scale.capacityOf, first < 0 ? misses.length - 1 : first);
    return steps.map((step) => ({
      capacity: this.#scale.capacityOf(step),
      missRatio: misses[step] / (this.requests || 1),
      ...(bytes && { byteMissRatio: bytes[step] / (this.#bytes || 1) }),
    }));
  }

  /** The miss ratio at this capacity, or at most 0.2% below it if the curve is in bytes or sampled. */
  missRatioAt(capacity: number): number {
    if (!(typeof capacity === 'number' && capacity >= 0))
      throw badArgument('capacity', 'a number that is not negative', capacity);
    const misses = this.#missed('requests');
    const above = this.#scale.stepOf(Math.min(capacity, Number.MAX_SAFE_INTEGER));
    const step = this.#scale.capacityOf(above) > capacity ? above - 1 : above;
    return misses[Math.min(step, misses.length - 1)] / (this.requests || 1);
  }

  /** The smallest capacity at which LRU misses at most this share of the requests, or null if none does. */
  capacityFor(missRatio: number): number | null {
    if (!(typeof missRatio === 'number' && missRatio >= 0))
      throw badArgument('missRatio', 'a number from 0 to 1', missRatio);
    const step = this.#missed('requests').findIndex((misses) => misses / this.requests <= missRatio);
    return step < 0 ? null : this.#scale.capacityOf(step);
  }

  /** A sample is least sure of small caches, where it matters whether a hot key is in it. The recent keys tell those. */
  #missed(what: 'requests' | 'bytes'): Float64Array {
    const [pass, recent] = [this.#pass, this.#recent];
    const whole = this.#scale.stepOf(this.unit === 'objects' ? this.keys : this.#largest);
    const last = Math.max(whole, pass.requests.lastStep, recent?.requests.lastStep ?? 0);
    const misses = pass[what].misses(last);
    if (recent === undefined) return misses;
    const joined = recent[what].misses(last);
    for (let step = this.#scale.stepOf(Math.min(recent.reach, Number.MAX_SAFE_INTEGER)); step <= last; step++)
      joined[step] = Math.min(joined[step], misses[step]);
    return joined;
  }
}
