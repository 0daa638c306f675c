// One object's drift (Wang, Desnoyers and Van Houdt, equations 13 to 15 and 36 to 38), taken implicitly: solves
// y (shift I - Q) = source. A level is "absent" (0) or a counter plus 1, and holds a chance for each phase.
//
// A request restarts the phases, so a level feels the one below through one number, the flow of requests out of it.
// A sweep down writes each level as base + flow * gain, and a sweep up fills in the flows.
// The paper cited here is "Performance Analysis of the Randomized SIEVE/CLOCK Cache Replacement Algorithm".
import type { Phases } from './arrivals.js';
import { dot, resolvent, rowTimes, sum } from './matrix.js';

/** What all objects share during a step. */
export interface StepRates {
  readonly shift: number;
  readonly probeRate: number;
  readonly forcedRate: number;
}

/** One object's rate of requests and its chances by level and phase. Levels above `top` are out of reach. */
export interface Chain {
  readonly rate: number;
  top: number;
  readonly source: Float64Array;
  readonly next: Float64Array;
}

export class ImplicitStep {
  private readonly phases: Phases;
  private readonly inverse: Float64Array;
  private readonly gains: Float64Array;
  private readonly entering: Float64Array;

  constructor(phases: Phases, levels: number) {
    this.phases = phases;
    this.inverse = new Float64Array(phases.order ** 2);
    this.gains = new Float64Array(levels * phases.order);
    this.entering = new Float64Array(phases.order);
  }

  /** Fills the chain's `next` from its `source`. */
  solve(chain: Chain, rates: StepRates): void {
    const { gains } = this;
    const { order, exits } = this.phases;
    const { rate, top, next } = chain;
    this.sweepDown(chain, rates);
    const end = (top + 1) * order;
    for (let at = order; at < end; at += order) {
      const flow = rate * dot(next, at - order, exits);
      for (let phase = 0; phase < order; phase++) next[at + phase] += flow * gains[at + phase];
    }
    // Long steps are close to singular, and their rounding lands almost wholly in the total.
    const scale = 1 / sum(next, 0, end);
    for (let i = 0; i < end; i++) next[i] *= scale;
  }

  private sweepDown({ rate, top, source, next }: Chain, { shift, probeRate, forcedRate }: StepRates): void {
    const { inverse, gains, entering } = this;
    const { order, generator, initial, exits, stationary } = this.phases;
    const leaving = shift + probeRate + forcedRate;
    resolvent(generator, order, leaving, rate, inverse);
    rowTimes(initial, 0, inverse, order, entering);
    const enteringFlow = rate * dot(entering, 0, exits);
    for (let level = top; level >= 0; level--) {
      const at = level * order;
      if (level === 0) resolvent(generator, order, shift + forcedRate, rate, inverse);
      let baseFlow = 0;
      let returning = 0;
      for (let to = 0; to < order; to++) {
        let base = 0;
        // What comes back to this level for each request out of it. At the top, the request itself does.
        let back = level === top ? entering[to] : 0;
        for (let from = 0; from < order; from++) {
          const weight = inverse[from * order + to];
          base += source[at + from] * weight;
          if (level === 0) base += forcedRate * stationary[from] * weight;
          if (level === top) continue;
          base += probeRate * next[at + order + from] * weight;
          back += probeRate * gains[at + order + from] * weight;
        }
        next[at + to] = base;
        gains[at + to] = back;
        baseFlow += rate * base * exits[to];
        returning += rate * back * exits[to];
      }
      // At the top this is 1 - returning too, in a form that does not cancel.
      const visits = 1 / (level === top ? leaving * sum(entering, 0, order) : 1 - returning);
      for (let to = 0; to < order; to++) {
        const back = gains[at + to] * visits;
        next[at + to] += back * baseFlow;
        gains[at + to] = entering[to] + back * enteringFlow;
      }
    }
  }
}
