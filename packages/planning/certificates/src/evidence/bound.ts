import { quote } from '@servicecut/errors';
import type { ClaimFinding } from '../finding.js';
import { reject } from '../rules.js';

/** How to speak of plans: "admissible eviction that frees 100", and "an impact". */
export interface PlanWords {
  readonly plan: string;
  readonly measure: string;
}

/**
 * Says how much of a claim of optimality the evidence bears out.
 *
 * @param value What the plan costs, or null if there is no plan.
 * @param least What every plan is proved to cost; infinite if none can exist.
 */
export function judgeBound(
  claim: { optimal: unknown; lowerBound: unknown },
  value: number | null,
  least: number,
  { plan, measure }: PlanWords,
): Omit<ClaimFinding, 'question' | 'answer' | 'yes'> {
  const { optimal, lowerBound } = claim;
  const worst = value ?? Number.POSITIVE_INFINITY;
  if (typeof optimal !== 'boolean') reject('shape', `optimal is ${quote(optimal)}, not true or false`);
  if (optimal ? lowerBound !== value : !(typeof lowerBound === 'number' && lowerBound >= 0 && lowerBound < worst))
    reject(
      'bound',
      `a lower bound of ${quote(lowerBound)} does not fit ${measure} of ${value} and optimal: ${optimal}`,
    );
  if (least >= worst) {
    const proved = value === null ? `There is no ${plan}.` : `It is optimal: no ${plan} has ${measure} below ${value}.`;
    return { proved: [proved], notProved: [], provedOptimal: true, provedLowerBound: value, wholeClaimProved: true };
  }
  const best = value === null ? `there is no ${plan}` : 'it is optimal';
  const notProved = [
    optimal ? `That ${best}: that is only the solver's word.` : `That ${best}, which the solver does not claim either.`,
  ];
  const boundIsProved = !optimal && Number(lowerBound) <= least;
  if (!optimal && !boundIsProved) notProved.push(`The lower bound of ${lowerBound}: that is only the solver's word.`);
  const proved = least > 0 ? [`No ${plan} has ${measure} below ${least}.`] : [];
  return { proved, notProved, provedOptimal: false, provedLowerBound: least, wholeClaimProved: boundIsProved };
}

/** The answer when there is no plan. It says "no" outright only where that is proved. */
export const noPlan = (isProved: boolean | null): string =>
  isProved ? 'No, there is none.' : 'None was found, but it is not proved that there is none.';
