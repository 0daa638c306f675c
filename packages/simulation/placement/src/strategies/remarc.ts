// The paper cited here is "REMARC: Reduction-Modeled Adaptive Replacement".
import { ReversalFeedback } from '../remarc/feedback.js';
import { migrateScore, remarcTable } from '../remarc/scores.js';
import { MAX, Remarc } from '../remarc/state.js';
import { follower } from './follow.js';
import { type StrategyFactory, scanCycle } from './strategy.js';

type Values = Record<string, number>;

/** Turns the levels from `row` up to `end` into weights from 0 to 1, in the same cells. */
type Projection = (levels: Float64Array, weights: Float64Array, row: number, end: number) => void;

/** Section 11 names these three, and does not define them. */
export const PROJECTIONS: Readonly<Record<'linear' | 'log' | 'product', Projection>> = {
  linear(levels, weights, row, end) {
    for (let cell = row; cell < end; cell++) weights[cell] = levels[cell] / MAX;
  },
  log(levels, weights, row, end) {
    for (let cell = row; cell < end; cell++) weights[cell] = Math.log2(1 + levels[cell]) / Math.log2(1 + MAX);
  },
  // A node's level, times how quiet the other nodes are on average.
  product(levels, weights, row, end) {
    let total = 0;
    for (let cell = row; cell < end; cell++) total += levels[cell];
    for (let cell = row; cell < end; cell++)
      weights[cell] = (levels[cell] / MAX) * (1 - (total - levels[cell]) / (MAX * (end - row - 1)));
  },
};

/** REMARC's state under the rule that EMA uses, so that nothing but the state differs. */
export function projected(project: Projection, { alpha, lambda, quantized, margin }: Values): StrategyFactory {
  return (problem, layout) => {
    const { keyCount, nodeCount } = problem;
    const rule = new Remarc({ sources: nodeCount, alpha, lambda, quantized: quantized === 1 });
    const levels = new Float64Array(keyCount * nodeCount);
    const weights = new Float64Array(levels.length);
    const follow = follower(problem, layout, { weights, margin });
    const cycle = scanCycle(problem);
    return (key, source, at) => {
      if (at % cycle === 0) {
        rule.decay(levels);
        for (let row = 0; row < levels.length; row += nodeCount) project(levels, weights, row, row + nodeCount);
      }
      rule.access(levels, source, key * nodeCount);
      project(levels, weights, key * nodeCount, (key + 1) * nodeCount);
      follow(key);
    };
  };
}

/**
 * Section 4's Migrate score, with the holder as local and the requester as remote. Each node has a level of its own,
 * so there is no HotNode to sample. A full node gives up the resident that it has asked for least.
 */
export function remarc({ alpha, lambda, quantized, threshold, feedback }: Values): StrategyFactory {
  return (problem, layout) => {
    const { keyCount, nodeCount } = problem;
    const rule = new Remarc({ sources: nodeCount, alpha, lambda, quantized: quantized === 1 });
    const levels = new Float64Array(keyCount * nodeCount);
    const levelOf = (key: number, node: number): number => levels[key * nodeCount + node];
    const table = remarcTable('migrate', 2);
    const control = new ReversalFeedback(threshold);
    const cameFrom = new Int8Array(keyCount).fill(-1);
    const cycle = scanCycle(problem);
    return (key, source, at) => {
      if (at % cycle === 0) rule.decay(levels);
      rule.access(levels, source, key * nodeCount);
      const holder = layout.holder[key];
      if (feedback) control.requested(holder !== source);
      if (holder === source) return;
      const local = levelOf(key, holder);
      const remote = levelOf(key, source);
      if ((quantized ? table[local + 16 * remote] : migrateScore(local, remote)) <= control.threshold) return;
      let victim = -1;
      if (layout.isFull(source)) {
        victim = layout.weakest(source, levelOf, holder);
        if (victim < 0 || remote <= levelOf(victim, source)) return;
      }
      layout.move(key, source, victim);
      control.acted();
      if (cameFrom[key] === source) control.reversed();
      cameFrom[key] = holder;
    };
  };
}
