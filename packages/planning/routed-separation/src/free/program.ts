// Freeing capacity as an integer program. Columns: whether each eligible block goes, whether each demand is lost, a few
// carries, and whether each location is reached, which it can be only if its block stays and some location before it is reached.
// That is exact without cycles. A cycle can hold itself up, so each solution is tried on the real network, and a
// demand lost unnoticed adds the rule that the blocks around it lose it.
import { rowOf } from '@servicecut/network';
import { type Row, type Solution, solve } from '@servicecut/solver';
import { commonDivisor } from '../divisor.js';
import { serversOf } from '../separation.js';
import type { Trial } from '../trial.js';
import { CARRIES, carriesOf, digitRows } from './digit-rows.js';
import type { SearchResult } from './exhaustive.js';
import { better, type FreeProblem, type Selection, sizeOf } from './problem.js';

/** Nodes, links and servers. Past this HiGHS seldom gets beyond its first relaxation in seconds. */
export const MOST_PROGRAM_ENTRIES = 40_000;
const MOST_RULES_A_ROUND = 200;

const ranToEnd = ({ status, reason }: Solution): boolean => status === 'optimal' || reason === 'rounded';

class FreeProgram {
  readonly #problem: FreeProblem;
  readonly #goes: Map<number, number>;
  readonly #isLost: Map<number, number>;
  readonly #upper: number[];
  readonly #rows: Row[] = [];
  readonly #signal: AbortSignal | undefined;
  best: Selection;

  constructor(problem: FreeProblem, first: Selection, signal?: AbortSignal) {
    const { network, before, served, incoming } = problem.trials;
    const { demands, nodes, locationCount } = network;
    this.#problem = problem;
    this.#signal = signal;
    this.best = first;
    this.#upper = [];
    const columns = (items: readonly number[], upper: (item: number) => number): Map<number, number> =>
      new Map(items.map((item) => [item, this.#upper.push(upper(item)) - 1]));
    this.#goes = columns(problem.eligible, () => 1);
    this.#isLost = columns(served, (demand) => 1 - demands.protected[demand]);
    for (let carry = 0; carry < CARRIES; carry++) this.#upper.push(problem.eligible.length + 1);
    const isReached = columns(
      [...before.keys()].filter((node) => before[node] >= 0),
      () => 1,
    );
    const reachedAmong = (among: Iterable<number>): number[] =>
      [...new Set(among)].flatMap((node) => isReached.get(node) ?? []);
    for (const [node, column] of isReached) {
      if (node >= locationCount) continue;
      const feeders = reachedAmong(rowOf(incoming, node)).filter((feeder) => feeder !== column);
      this.#rows.push({ columns: [column, ...feeders], values: [-1, ...feeders.map(() => 1)], lower: 0 });
      const goes = this.#goes.get(nodes.block[node]);
      if (goes !== undefined) this.#rows.push({ columns: [column, goes], upper: 1 });
    }
    for (const [demand, column] of this.#isLost) {
      const servers = reachedAmong(serversOf(network, demand));
      const need = demands.need[demand];
      this.#rows.push({ columns: [column, ...servers], values: [need, ...servers.map(() => 1)], lower: need });
    }
  }

  /** Returns a lower bound on the impact of any plan. */
  async minimizeImpact(): Promise<number> {
    const problem = this.#problem;
    const { eligible, prices, wanted, trials, deadline } = problem;
    const { units } = trials.network.demands.weight;
    // No block counts for more than is wanted, which tightens the relaxation.
    const sizes = eligible.map((block) => Math.min(prices.size[block], wanted));
    const sizeUnit = commonDivisor(sizes);
    const goal: Row[] = [
      {
        columns: [...eligible.keys()],
        values: sizes.map((size) => size / sizeUnit),
        lower: Math.ceil(wanted / sizeUnit),
      },
    ];
    // Losses that are no cheaper than the best plan, though the solver's rounded weights make them seem so.
    const tooDear: Row[] = [];
    let bound = 0;
    for (let learnt = true; learnt && bound < this.#bestImpact && !deadline.passed; ) {
      const ceiling = this.#bestImpact;
      // Nor does a demand count for more than the best plan, so that huge weights do not drown the ones that matter.
      const weights = trials.served.map((demand) => Math.min(units[demand], ceiling));
      const unit = commonDivisor(weights);
      const cost = [...sizes.map(() => 0), ...weights.map((weight) => weight / unit)];
      const found = await this.#solve(cost, [...goal, ...tooDear], Number.isFinite(ceiling) && tooDear.length === 0);
      bound = Math.max(bound, Math.min(ceiling, unit * found.bound));
      const { values } = found;
      if (!values) break;
      const { trial, freed, missed } = this.#try(values, cost);
      const fallsShort = freed < wanted;
      if (fallsShort) {
        if (goal.length === 1) goal.push(...digitRows(sizes, wanted, this.#goes.size + this.#isLost.size));
        // Whatever the tolerances, some other block has to go.
        goal.push({ columns: [...eligible.keys()].filter((column) => values[column] <= 0.5), lower: 1 });
      }
      const isTooDear = found.reason === 'rounded' && !fallsShort && !missed && trial.impact >= this.#bestImpact;
      if (isTooDear) {
        const columns = trial.lost
          .filter((demand) => units[demand] > 0)
          .map((demand) => this.#isLost.get(demand) as number);
        tooDear.push({ columns, upper: columns.length - 1 });
      }
      learnt = ranToEnd(found) && (missed || fallsShort || isTooDear);
    }
    return bound;
  }

  async maximizeFreed(): Promise<void> {
    const { eligible, prices, deadline } = this.#problem;
    const sizes = eligible.map((block) => prices.size[block]);
    const unit = commonDivisor(sizes);
    const cost = sizes.map((size) => -size / unit);
    for (let learnt = true; learnt && !deadline.passed; ) {
      const found = await this.#solve(cost, [], true);
      learnt = found.values !== undefined && this.#try(found.values, cost).missed && ranToEnd(found);
    }
  }

  get #bestImpact(): number {
    return this.best.freed >= this.#problem.wanted ? this.best.impact : Number.POSITIVE_INFINITY;
  }

  #solve(firstCosts: number[], goal: Row[], fromBest: boolean): Promise<Solution> {
    return solve(
      {
        cost: this.#upper.map((_, column) => firstCosts[column] ?? 0),
        upper: this.#upper,
        integers: this.#goes.size + this.#isLost.size + CARRIES,
        rows: [...this.#rows, ...goal],
        start: fromBest ? this.#valuesOf(this.best) : undefined,
      },
      this.#problem.deadline.secondsLeft,
      this.#signal,
    );
  }

  /** Tries a solution on the real network, keeps it if it is better, and adds a rule for each loss that it missed. */
  #try(values: Float64Array, cost: number[]): { trial: Trial; freed: number; missed: boolean } {
    const problem = this.#problem;
    const { eligible, trials } = problem;
    const blocks = eligible.filter((_, column) => values[column] > 0.5);
    const trial = trials.run(blocks);
    const freed = sizeOf(problem, blocks);
    if (trial.lostProtected.length === 0)
      this.best = better(problem, this.best, { blocks, freed, impact: trial.impact });
    const unnoticed = trial.lost.filter((demand) => {
      const column = this.#isLost.get(demand) as number;
      return values[column] < 0.5 && (cost[column] > 0 || this.#upper[column] === 0);
    });
    for (const demand of unnoticed.slice(0, MOST_RULES_A_ROUND)) {
      const culprits = trials.culprits(trial, demand).map((block) => this.#goes.get(block) as number);
      const columns = [this.#isLost.get(demand) as number, ...culprits];
      this.#rows.push({ columns, values: [-1, ...culprits.map(() => 1)], upper: culprits.length - 1 });
    }
    return { trial, freed, missed: unnoticed.length > 0 };
  }

  #valuesOf({ blocks }: Selection): number[] {
    const { eligible, trials, prices, wanted } = this.#problem;
    const [going, lost] = [new Set(blocks), new Set(trials.run(blocks).lost)];
    return [
      ...eligible.map((block) => Number(going.has(block))),
      ...trials.served.map((demand) => Number(lost.has(demand))),
      ...carriesOf(
        blocks.map((block) => Math.min(prices.size[block], wanted)),
        wanted,
      ),
    ];
  }
}

export async function selectByProgram(
  problem: FreeProblem,
  first: Selection,
  signal?: AbortSignal,
): Promise<SearchResult> {
  const program = new FreeProgram(problem, first, signal);
  const bound =
    sizeOf(problem, problem.eligible) < problem.wanted ? Number.POSITIVE_INFINITY : await program.minimizeImpact();
  if (bound === Number.POSITIVE_INFINITY) await program.maximizeFreed();
  return { best: program.best, bound };
}
