import type { Layout } from '../layout.js';
import type { Problem } from '../model.js';

/** Hears of request number `at` after it is served, and may move its key. */
export type Strategy = (key: number, source: number, at: number) => void;
export type StrategyFactory = (problem: Problem, layout: Layout) => Strategy;

/** Keeps a trace of few keys from forgetting between two requests. */
const SHORTEST_CYCLE = 1000;

/** The requests between two decays of all state. One for each key makes the cost of a decay constant per request. */
export function scanCycle({ keyCount }: Problem): number {
  return Math.max(SHORTEST_CYCLE, keyCount);
}
