// One object in the steady state is a PH/M/1/K+1 queue: requests arrive, probes serve, and a forced eviction empties it.
//
// Time is in units of 1/z. Let x(j) be the chances of counter j by phase, and S(j) the chance of j or more. The flow
// up into j equals the flow down, x(j)1 + forced S(j), and that makes (x, S) at j linear in (x, S) at j + 1. So the
// K steps from the top are one matrix power. With no forced evictions its x block is the R of Wang, Desnoyers and
// Van Houdt, equation 29. Every entry is a sum of positive terms, so nothing cancels at any load.
// The paper cited here is "Performance Analysis of the Randomized SIEVE/CLOCK Cache Replacement Algorithm".
import type { Phases } from './arrivals.js';
import { noTotals, type Totals } from './balance.js';
import type { Groups } from './groups.js';
import { dot, resolvent, rowTimes, squareScaled, sum } from './matrix.js';

/** Past this load or its inverse an object is always or never cached, and products could overflow. */
const EXTREME_LOAD = 1e60;

export class Queue {
  private readonly phases: Phases;
  private readonly k: number;
  private readonly inverse: Float64Array;
  private readonly row: Float64Array;
  private readonly step: Float64Array;
  private readonly scratch: Float64Array;
  /** (x, S), up to a factor. */
  private readonly state: Float64Array;

  constructor(phases: Phases, k: number) {
    const { order } = phases;
    this.phases = phases;
    this.k = k;
    this.inverse = new Float64Array(order * order);
    this.row = new Float64Array(order);
    this.step = new Float64Array((order + 1) ** 2);
    this.scratch = new Float64Array((order + 1) ** 2);
    this.state = new Float64Array(order + 1);
  }

  /** Adds up the steady states of all objects. */
  totals({ rates, counts }: Groups, probeRate: number, forced: number): Totals {
    const { order } = this.phases;
    const totals = noTotals();
    for (let group = 0; group < rates.length; group++) {
      const load = Math.min(EXTREME_LOAD, Math.max(1 / EXTREME_LOAD, rates[group] / probeRate));
      this.startAtTop(load, forced);
      this.descend();
      const zeros = sum(this.state, 0, order);
      const cached = this.state[order];
      const absent = this.absent(load, forced);
      const scale = counts[group] / (cached + absent);
      totals.cached += scale * cached;
      totals.absent += scale * absent;
      totals.zeros += scale * zeros;
      // Misses equal evictions.
      totals.missRatio += rates[group] * ((scale * (zeros + forced * cached)) / load);
    }
    return totals;
  }

  /** Sets the state at counter K, and the matrix that takes it one counter down. */
  private startAtTop(load: number, forced: number): void {
    const { inverse, row, step, state } = this;
    const { order, generator, initial, exits } = this.phases;
    resolvent(generator, order, 1 + forced, load, inverse);
    rowTimes(initial, 0, inverse, order, row);
    const rowSum = sum(row, 0, order);
    // The chance that a request comes before any probe. It may underflow, so the step is multiplied through by it.
    const rises = load * dot(row, 0, exits);
    for (let from = 0; from <= order; from++) {
      const base = from * (order + 1);
      const isPhase = from < order;
      const restart = isPhase ? (1 + forced) * sum(inverse, from * order, order) : forced;
      for (let to = 0; to < order; to++) {
        step[base + to] = restart * row[to] + (isPhase ? rises * inverse[from * order + to] : 0);
      }
      step[base + order] = sum(step, base, order) + (isPhase ? 0 : rises);
      state[from] = isPhase ? row[from] / rowSum : 1;
    }
  }

  /** Takes the state from counter K to counter 0 by repeated squaring. */
  private descend(): void {
    const { step, state, scratch } = this;
    const size = state.length;
    for (let left = this.k; left > 0; ) {
      const half = Math.floor(left / 2);
      if (left > 2 * half) {
        rowTimes(state, 0, step, size, scratch);
        const scale = 1 / scratch[size - 1];
        for (let i = 0; i < size; i++) state[i] = scratch[i] * scale;
      }
      left = half > 0 && !squareScaled(step, size, scratch) ? 1 : half;
    }
  }

  /** The chance of not being cached, on the scale of the state at counter 0. */
  private absent(load: number, forced: number): number {
    const { inverse, row, state } = this;
    const { order, generator, initial, stationary } = this.phases;
    resolvent(generator, order, forced, load, inverse);
    for (let phase = 0; phase < order; phase++) row[phase] = sum(inverse, phase * order, order);
    const inflow = dot(state, 0, row) + forced * state[order] * dot(stationary, 0, row);
    return inflow / (load * dot(initial, 0, row));
  }
}
