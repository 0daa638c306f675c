import { LAMBDA } from '../remarc/state.js';
import { follower } from './follow.js';
import { type StrategyFactory, scanCycle } from './strategy.js';

/** Counts the last `size` requests of the trace. With Infinity it is the majority vote. */
export function slidingWindow({ size, margin }: Record<string, number>): StrategyFactory {
  return (problem, layout) => {
    const { ids, nodes, keyCount, nodeCount } = problem;
    const weights = new Float64Array(keyCount * nodeCount);
    const follow = follower(problem, layout, { weights, margin });
    return (key, source, at) => {
      weights[key * nodeCount + source]++;
      if (at >= size) weights[ids[at - size] * nodeCount + nodes[at - size]]--;
      follow(key);
    };
  };
}

/** A moving average of where each key's requests come from. It also fades with time, so that idle keys give way. */
export function ema({ alpha, margin }: Record<string, number>): StrategyFactory {
  return (problem, layout) => {
    const { keyCount, nodeCount } = problem;
    const weights = new Float64Array(keyCount * nodeCount);
    const follow = follower(problem, layout, { weights, margin });
    const cycle = scanCycle(problem);
    return (key, source, at) => {
      if (at % cycle === 0) for (let cell = 0; cell < weights.length; cell++) weights[cell] *= LAMBDA;
      const row = key * nodeCount;
      for (let cell = row; cell < row + nodeCount; cell++) weights[cell] *= 1 - alpha;
      weights[row + source] += alpha;
      follow(key);
    };
  };
}
