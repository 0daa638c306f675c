// Freeing capacity as an integer program. Columns: whether each eligible block goes, whether each demand is lost, and
// whether each location is reached, which it can be only if its block stays and some location before it is reached.
// That is exact without cycles. A cycle can hold itself up, so each solution is tried on the real network, and a
// demand lost unnoticed adds the rule that the blocks around it lose it.
import { rowOf } from '@servicecut/network';
import { type Program, type Row, solve } from '@servicecut/solver';
import { commonDivisor } from '../divisor.js';
import { serversOf } from '../separation.js';
import type { SearchResult } from './exhaustive.js';
import { better, type FreeProblem, type Selection, sizeOf } from './problem.js';

/** Nodes, links and servers. Past this HiGHS seldom gets beyond its first relaxation in seconds. */
export const MOST_PROGRAM_ENTRIES = 40_000;
const MOST_RULES_A_ROUND = 200;

class FreeProgram {
  readonly #problem: FreeProblem;
  readonly #goes: Map<number, number>;
  readonly #isLost: Map<number, number>;
  readonly #upper: number[];
  readonly #rows: Row[] = [];
  best: Selection;

  constructor(problem: FreeProblem, first: Selection) {
    const { network, before, served, incoming } = problem.trials;
    const { demands, nodes, locationCount } = network;
    this.#problem = problem;
    this.best = first;
    this.#upper = [];
    const columns = (items: readonly number[], upper: (item: number) => number): Map<number, number> =>
      new Map(items.map((item) => [item, this.#upper.push(upper(item)) - 1]));
    this.#goes = columns(problem.eligible, () => 1);
    this.#isLost = columns(served, (demand) => 1 - demands.protected[demand]);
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
    const { eligible, prices, wanted, trials } = this.#problem;
    const weights = trials.served.map((demand) => trials.network.demands.weight.units[demand]);
    // No block counts for more than is wanted, which tightens the relaxation.
    const sizes = eligible.map((block) => Math.min(prices.size[block], wanted));
    const [weightUnit, sizeUnit] = [weights, sizes].map(commonDivisor);
    const enough = {
      columns: [...eligible.keys()],
      values: sizes.map((size) => size / sizeUnit),
      lower: Math.ceil(wanted / sizeUnit),
    };
    return (
      weightUnit *
      (await this.#minimize([...sizes.map(() => 0), ...weights.map((weight) => weight / weightUnit)], [enough]))
    );
  }

  async maximizeFreed(): Promise<void> {
    const sizes = this.#problem.eligible.map((block) => this.#problem.prices.size[block]);
    const unit = commonDivisor(sizes);
    await this.#minimize(
      sizes.map((size) => -size / unit),
      [],
    );
  }

  async #minimize(firstCosts: number[], goal: Row[]): Promise<number> {
    const problem = this.#problem;
    const { eligible, trials, deadline, wanted } = problem;
    const cost = this.#upper.map((_, column) => firstCosts[column] ?? 0);
    let bound = 0;
    for (let learnt = true; learnt && !deadline.passed; ) {
      const start = goal.length === 0 || this.best.freed >= wanted ? this.#valuesOf(this.best) : undefined;
      const program: Program = {
        cost,
        upper: this.#upper,
        integers: this.#goes.size + this.#isLost.size,
        rows: [...this.#rows, ...goal],
        start,
      };
      const { status, values, bound: proved } = await solve(program, deadline.secondsLeft);
      bound = Math.max(bound, proved);
      if (!values) break;
      const blocks = eligible.filter((_, column) => values[column] > 0.5);
      const trial = trials.run(blocks);
      const freed = sizeOf(problem, blocks);
      if (trial.lostProtected.length === 0)
        this.best = better(problem, this.best, { blocks, freed, impact: trial.impact });
      const unnoticed = trial.lost.filter(
        (demand) => values[this.#isLost.get(demand) as number] < 0.5 && this.#matters(demand, cost),
      );
      for (const demand of unnoticed.slice(0, MOST_RULES_A_ROUND)) {
        const culprits = trials.culprits(trial, demand).map((block) => this.#goes.get(block) as number);
        const columns = [this.#isLost.get(demand) as number, ...culprits];
        this.#rows.push({ columns, values: [-1, ...culprits.map(() => 1)], upper: culprits.length - 1 });
      }
      // Tolerances can let a selection fall a hair short of the size; then some other block has to go.
      const fallsShort = goal.length > 0 && freed < wanted;
      if (fallsShort) goal.push({ columns: [...eligible.keys()].filter((column) => values[column] <= 0.5), lower: 1 });
      learnt = status === 'optimal' && (unnoticed.length > 0 || fallsShort);
    }
    return bound;
  }

  #matters(demand: number, cost: number[]): boolean {
    const column = this.#isLost.get(demand) as number;
    return cost[column] > 0 || this.#upper[column] === 0;
  }

  #valuesOf({ blocks }: Selection): number[] {
    const { eligible, trials } = this.#problem;
    const [going, lost] = [new Set(blocks), new Set(trials.run(blocks).lost)];
    return [
      ...eligible.map((block) => Number(going.has(block))),
      ...trials.served.map((demand) => Number(lost.has(demand))),
    ];
  }
}

export async function selectByProgram(problem: FreeProblem, first: Selection): Promise<SearchResult> {
  const program = new FreeProgram(problem, first);
  const bound =
    sizeOf(problem, problem.eligible) < problem.wanted ? Number.POSITIVE_INFINITY : await program.minimizeImpact();
  if (bound === Number.POSITIVE_INFINITY) await program.maximizeFreed();
  return { best: program.best, bound };
}
