// Sections 4.2, 6.1 and 6.3, and Appendix A.4, of the REMARC paper.
// The paper cited here is "REMARC: Reduction-Modeled Adaptive Replacement".
import { checkObject } from '@servicecut/errors/internal';
import { checkArray, demand } from '../model.js';
import { MAX } from './state.js';

/** What REMARC can do with a key. Only a state of three levels has `promote` and `demote`. */
export type RemarcAction = 'promote' | 'migrate' | 'demote' | 'evict';

/** The most reversible comes first. */
const PRIORITY: readonly RemarcAction[] = ['promote', 'migrate', 'demote', 'evict'];

/** F L (1 - R), in which the sum of the levels cancels. So it is defined for a cold key, and never over 1/2. */
export function migrateScore(local: number, remote: number): number {
  return (remote / (2 * MAX)) * (1 - local / MAX);
}

const actionsOf = (sources: number): readonly RemarcAction[] => (sources === 2 ? ['migrate', 'evict'] : PRIORITY);

function checkSources(sources: number): void {
  demand(sources === 2 || sources === 3, 'state', '2 or 3 levels', sources);
}

/**
 * An action's score, from 0 to 1, for the levels `[local, remote]` or `[local, remote, nvm]`.
 *
 * @example
 * ```js
 * import { remarcScore } from '@servicecut/placement';
 *
 * console.log(remarcScore('evict', [0, 0]), remarcScore('evict', [15, 0])); // => 1 0
 * ```
 */
export function remarcScore(action: RemarcAction, state: ArrayLike<number>): number {
  checkArray('state', state);
  checkSources(state.length);
  const actions = actionsOf(state.length);
  demand(actions.includes(action), 'action', `one of ${actions.join(', ')}`, action);
  const [local, remote, nvm] = Array.from(state, (level) => {
    demand(Number.isFinite(level) && level >= 0 && level <= MAX, 'state', `a level from 0 to ${MAX}`, level);
    return level / MAX;
  });
  if (state.length === 2)
    return action === 'migrate' ? migrateScore(state[0], state[1]) : (1 - local) * (1 - (local + remote) / 2);
  const total = (local + remote + nvm) / 3;
  return {
    promote: total * (1 - nvm),
    migrate: total * remote * (1 - local),
    demote: (1 - local) * nvm,
    evict: 1 - total,
  }[action];
}

/**
 * An action's score for every 4-bit state of 2 or 3 levels, at index `local + 16 * remote + 256 * nvm`.
 *
 * @example
 * ```js
 * import { remarcScore, remarcTable } from '@servicecut/placement';
 *
 * const scores = remarcTable('evict', 2);
 * console.log(scores[3 + 16 * 5] === remarcScore('evict', [3, 5])); // => true
 * ```
 */
export function remarcTable(action: RemarcAction, sources: number): Float64Array {
  checkSources(sources);
  return new Float64Array(16 ** sources).map((_, packed) =>
    remarcScore(action, [packed & MAX, (packed >> 4) & MAX, packed >> 8].slice(0, sources)),
  );
}

/**
 * The most reversible action whose score is over its threshold, or `keep`. An action without a threshold is off. Only
 * a key in `nvm` is promoted, and only one in `dram` demoted.
 *
 * @example
 * ```js
 * import { remarcAction } from '@servicecut/placement';
 *
 * console.log(remarcAction([0, 0], { evict: 0.5 }), remarcAction([15, 0], { evict: 0.5 })); // => evict keep
 * ```
 */
export function remarcAction(
  state: ArrayLike<number>,
  thresholds: Readonly<Partial<Record<RemarcAction, number>>>,
  tier: 'dram' | 'nvm' = 'dram',
): RemarcAction | 'keep' {
  checkArray('state', state);
  checkObject('thresholds', thresholds);
  demand(tier === 'dram' || tier === 'nvm', 'tier', 'dram or nvm', tier);
  const barred = tier === 'dram' ? 'promote' : 'demote';
  const fires = (action: RemarcAction): boolean =>
    action !== barred && remarcScore(action, state) > (thresholds[action] ?? Infinity);
  return actionsOf(state.length).find(fires) ?? 'keep';
}
