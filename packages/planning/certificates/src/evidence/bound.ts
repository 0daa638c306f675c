import { quote } from '@servicecut/errors';
import type { Finding } from '../finding.js';
import { reject } from '../rules.js';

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
  measure: string,
): Finding {
  const { optimal, lowerBound } = claim;
  if (typeof optimal !== 'boolean') reject('shape', `optimal is ${quote(optimal)}, not true or false`);
  const isBound = typeof lowerBound === 'number' && lowerBound >= 0 && lowerBound < (value ?? Number.POSITIVE_INFINITY);
  if (optimal ? lowerBound !== value : !isBound) {
    reject('bound', `a lower bound of ${quote(lowerBound)} does not fit ${measure} ${value} and optimal: ${optimal}`);
  }
  if (value === null && least === Number.POSITIVE_INFINITY)
    return { proved: ['No admissible plan exists.'], notProved: [] };
  if (value !== null && least >= value)
    return { proved: [`It is optimal: no admissible plan has ${measure} below ${value}.`], notProved: [] };
  const notProved = [];
  if (optimal)
    notProved.push(
      `That ${value === null ? 'no admissible plan exists' : 'it is optimal'}: that is only the solver's word.`,
    );
  else
    notProved.push(
      `That ${value === null ? 'no plan exists' : 'it is optimal'}, which the solver does not claim either.`,
    );
  if (!optimal && Number(lowerBound) > least)
    notProved.push(`The lower bound of ${lowerBound}: that is only the solver's word.`);
  return { proved: [`No admissible plan has ${measure} below ${least}.`], notProved };
}
