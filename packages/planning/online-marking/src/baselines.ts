import { seededRandom } from '@servicecut/seeded-random';
import type { Policy, PolicyContext } from './policy.js';

/** A policy that sees only the history of uses. `rescore` gets the old score and the number of this use. */
function byHistory(
  rescore: (score: number, loaded: boolean, time: number) => number,
): (context: PolicyContext) => Policy {
  return ({ prices }) => {
    const score = new Float64Array(prices.size.length);
    let time = 0;
    return {
      seesImpact: false,
      level: 0,
      used(block, loaded) {
        score[block] = rescore(score[block], loaded, ++time);
      },
      keyOf: (block) => score[block],
      evicted() {},
    };
  };
}

export const lru = byHistory((_, __, time) => time);
export const fifo = byHistory((score, loaded, time) => (loaded ? time : score));
/** The count since loading, with the time of the last use as a fraction to settle ties. */
export const lfu = byHistory((score, loaded, time) => (loaded ? 0 : Math.floor(score)) + 1 + time / 2 ** 28);

export function random(seed: number): Policy {
  return { seesImpact: false, level: 0, used() {}, keyOf: seededRandom(seed), evicted() {} };
}

/** Always the admissible block of least impact, with no memory of uses. */
export function leastImpact(): Policy {
  return { seesImpact: true, level: 0, used() {}, keyOf: () => 0, evicted() {} };
}
