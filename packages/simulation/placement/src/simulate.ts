import { checkCallback, checkList, checkObject } from '@servicecut/errors/internal';
import { Layout } from './layout.js';
import { type PlacementSystem, type PlacementTrace, PROGRESS_MASK, type Problem, problemOf } from './model.js';
import { oracle } from './oracle.js';
import { strategyNamed } from './strategies/registry.js';
import type { StrategyFactory } from './strategies/strategy.js';

/** What one strategy costs. */
export interface PlacementResult {
  readonly strategy: string;
  /** `accessCost` plus the migration cost of each of the `migrations`; and the same for one request. */
  readonly totalCost: number;
  readonly meanCost: number;
  readonly accessCost: number;
  readonly migrations: number;
  /** It beats `static` at any migration cost below this one. Null if it never moves, and for the oracle. */
  readonly breakEven: number | null;
  /** Of the moves it chose whose key was requested again, the share where the new node asked next. Null if none. */
  readonly successRate: number | null;
  /** The most keys that each node held. Null for the oracle, which ignores capacities. */
  readonly peakLoad: readonly number[] | null;
}

/** The answer of {@link comparePlacements}. The oracle is never `cheapest` or `recommended`, as nobody can run it. */
export interface PlacementComparison {
  readonly requests: number;
  readonly keys: number;
  readonly results: readonly PlacementResult[];
  readonly cheapest: string;
  /** `ema`, or `static` if that costs no more; but `cheapest` if it saves over 2% on both. */
  readonly recommended: string;
  /** From this migration cost up, none of the strategies tried beats `static`. */
  readonly breakEven: number;
  /** Whether the oracle's cost can be reached, because every node has room for all keys. If not, it is a lower bound. */
  readonly oracleIsExact: boolean;
}

type Run = Pick<PlacementResult, 'accessCost' | 'migrations' | 'successRate' | 'peakLoad'>;

const DEFAULT_STRATEGIES = ['majority', 'window', 'ema', 'desire', 'remarc', 'oracle'];
/** A smaller lead on one trace is no reason to leave the simplest strategy that adapts. */
const WORTHWHILE_SAVING = 0.02;

function replay(problem: Problem, create: StrategyFactory, onRequest: (at: number) => void): Run {
  const { ids, nodes, latencies, remotePenalty } = problem;
  const layout = new Layout(problem);
  const { holder } = layout;
  const strategy = create(problem, layout);
  /** One more than the node that a key was just moved to, or 0. */
  const movedTo = new Uint8Array(problem.keyCount);
  let [accessCost, judged, successes] = [0, 0, 0];
  for (let at = 0; at < ids.length; at++) {
    if ((at & PROGRESS_MASK) === 0) onRequest(at);
    const key = ids[at];
    const held = holder[key];
    accessCost += latencies[held] + (held === nodes[at] ? 0 : remotePenalty);
    if (movedTo[key] > 0) judged++;
    if (movedTo[key] === nodes[at] + 1) successes++;
    strategy(key, nodes[at], at);
    movedTo[key] = holder[key] === held ? 0 : holder[key] + 1;
  }
  const successRate = judged > 0 ? successes / judged : null;
  return { accessCost, migrations: layout.migrations, successRate, peakLoad: Array.from(layout.peak) };
}

/**
 * Replays a trace under strategies such as `ema:alpha=0.25`, and says which is cheapest. `static` and `ema` always
 * run, since the others are judged against them. Keys start round-robin, in order of first appearance.
 *
 * @example
 * ```js
 * import { comparePlacements } from '@servicecut/placement';
 *
 * const trace = { ids: [0, 0, 0, 0], nodes: [1, 1, 1, 1] };
 * const system = { latencies: [100, 100], remotePenalty: 300, migrationCost: 2000 };
 * console.log(comparePlacements(trace, system, ['static', 'ema']).cheapest); // => static
 * ```
 */
export function comparePlacements(
  trace: PlacementTrace,
  system: PlacementSystem,
  strategies: readonly string[] = DEFAULT_STRATEGIES,
  options: { readonly onProgress?: (share: number) => void } = {},
): PlacementComparison {
  checkList('strategies', strategies);
  checkObject('options', options);
  checkCallback('onProgress', options.onProgress);
  const names = [...new Set(['static', ...strategies.map((name) => String(name).trim().toLowerCase()), 'ema'])];
  const factories = names.map(strategyNamed);
  const problem = problemOf(trace, system);
  const requests = problem.ids.length;
  const runs = factories.map((create, done): Run => {
    const report = (at: number): void => options.onProgress?.((done + at / requests) / factories.length);
    return create ? replay(problem, create, report) : { ...oracle(problem, report), successRate: null, peakLoad: null };
  });
  const results = runs.map(({ accessCost, migrations, successRate, peakLoad }, at): PlacementResult => {
    const totalCost = accessCost + migrations * problem.migrationCost;
    // Only the oracle looks at the migration cost, so any other total is a straight line in it.
    const breakEven =
      factories[at] && migrations > 0 ? Math.max(0, (runs[0].accessCost - accessCost) / migrations) : null;
    const meanCost = totalCost / requests;
    return { strategy: names[at], totalCost, meanCost, accessCost, migrations, breakEven, successRate, peakLoad };
  });
  const [still, ema] = [results[0], results[names.indexOf('ema')]];
  const usual = ema.totalCost < still.totalCost ? ema : still;
  const cheapest = results.reduce(
    (best, each, at) => (factories[at] && each.totalCost < best.totalCost ? each : best),
    usual,
  );
  return {
    requests,
    keys: problem.keyCount,
    results,
    cheapest: cheapest.strategy,
    recommended: (cheapest.totalCost < (1 - WORTHWHILE_SAVING) * usual.totalCost ? cheapest : usual).strategy,
    breakEven: Math.max(...results.map(({ breakEven }) => breakEven ?? 0)),
    oracleIsExact: problem.capacities.every((room) => room >= problem.keyCount),
  };
}
