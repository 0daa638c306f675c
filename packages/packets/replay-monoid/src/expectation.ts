// The paper cited here is "Service-Cut Certificates for Aligned Eviction in Tiered Cache Networks".
import { checkShape } from '@servicecut/errors/internal';
import { ResidencyIndex } from './generator.js';
import type { Scenario } from './scenario.js';
import { SCENARIO } from './shapes.js';

/** The share of route draws that goes to the hot class, and to the cold one. */
const CLASS_MASS = [0.9, 0.1];

/** Probabilities for one packet (Proposition 7.6). */
export interface Expectation {
  readonly zeroParents: number;
  readonly oneParent: number;
  /** That a given resident block is its only resident parent: for a hot block, then a cold one. */
  readonly blockImpact: readonly number[];
}

/**
 * What a scenario's summaries tend to, per packet.
 *
 * @example
 * ```js
 * import { expectationOf } from '@servicecut/replay-monoid';
 *
 * console.log(expectationOf({ blocks: 8, redundancy: 2, resident: 0.5, seed: 1n }).zeroParents); // => 0.25
 * ```
 */
export function expectationOf(scenario: Scenario): Expectation {
  checkShape('scenario', scenario, SCENARIO);
  const { half, residents } = new ResidencyIndex(scenario);
  const absent = 1 - residents / half;
  const zeroParents = absent ** scenario.redundancy;
  const blockImpact = CLASS_MASS.map((mass) =>
    residents === 0 ? 0 : (absent + mass / half) ** scenario.redundancy - zeroParents,
  );
  return { zeroParents, oneParent: residents * (blockImpact[0] + blockImpact[1]), blockImpact };
}
