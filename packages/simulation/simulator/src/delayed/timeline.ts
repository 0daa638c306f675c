import { badArgument, quote, ServicecutError } from '@servicecut/errors';
import { checkObject } from '@servicecut/errors/internal';
import { grown } from '@servicecut/policies/internal';
import { checkBatch, type TraceBatch } from '../trace.js';

/** How long a fetch takes: in steps of one request each, or, for a trace with times, in milliseconds. */
export type FetchDelay =
  | { readonly fetchSteps: number; readonly fetchMs?: undefined }
  | { readonly fetchMs: number; readonly fetchSteps?: undefined };

/** Times become whole microseconds, which then play the part of steps, so that all sums stay exact. */
const TICKS_PER_MS = 1000;

/** Gives each request its time in ticks, and drops idle steps. */
export class Timeline {
  /** Z, the ticks that a fetch takes. */
  readonly fetchTicks: number;
  readonly ticksPerUnit: number;
  readonly unit: 'steps' | 'ms';
  #steps = 0;
  #firstSecond = Number.NaN;
  #latest = 0;
  // Used again for each batch: fresh buffers set off full collections, which are slow in a program with a large heap.
  #ticks = new Float64Array(0);
  #kept = new Int32Array(0);

  constructor(delay: FetchDelay) {
    checkObject('delay', delay);
    const { fetchSteps, fetchMs } = delay;
    if (fetchMs !== undefined && typeof fetchMs !== 'number') throw badArgument('fetchMs', 'a number', fetchMs);
    this.unit = fetchMs === undefined ? 'steps' : 'ms';
    this.ticksPerUnit = fetchMs === undefined ? 1 : TICKS_PER_MS;
    this.fetchTicks = fetchMs === undefined ? fetchSteps : Math.round(fetchMs * TICKS_PER_MS);
    if (
      !(Number.isSafeInteger(this.fetchTicks) && this.fetchTicks >= 1) ||
      (fetchMs !== undefined && fetchSteps !== undefined)
    ) {
      throw new ServicecutError('bad-argument', `a fetch cannot take ${quote(fetchMs ?? fetchSteps)} ${this.unit}`, {
        fix: 'Give either whole steps, from 1, or a time of a microsecond or more',
      });
    }
  }

  /** The result lasts until the next call. */
  place(batch: TraceBatch): TimedRequests {
    checkBatch(batch);
    const { ids, times } = batch;
    if (this.unit === 'ms' && !times)
      throw new ServicecutError('bad-argument', 'a fetch time needs a trace with times', { fix: 'Count in steps' });
    this.#ticks = grown(this.#ticks, ids.length);
    this.#kept = grown(this.#kept, ids.length);
    const [ticks, kept] = [this.#ticks, this.#kept];
    let count = 0;
    for (let at = 0; at < ids.length; at++, this.#steps++) {
      if (ids[at] < 0) continue;
      kept[count] = ids[at];
      ticks[count++] = this.unit === 'ms' ? this.#tickOf((times as Float64Array)[at]) : this.#steps;
    }
    return { ids: kept.subarray(0, count), ticks: ticks.subarray(0, count) };
  }

  #tickOf(seconds: number): number {
    if (Number.isNaN(this.#firstSecond)) this.#firstSecond = seconds;
    const tick = Math.round((seconds - this.#firstSecond) * 1000 * TICKS_PER_MS);
    if (!(tick >= this.#latest)) {
      throw new ServicecutError('bad-input', 'its time is before that of the one above', {
        place: `request ${this.#steps + 1}`,
        fix: 'Sort the trace by time',
      });
    }
    this.#latest = tick;
    return tick;
  }
}

export interface TimedRequests {
  readonly ids: Int32Array;
  readonly ticks: Float64Array;
}
