// The cheapest admissible set of blocks that meets every path to a target (Theorem 5.2). There are too many paths to
// list, so each proposal is tried on the real network, and what it breaks becomes a constraint on the next.
// The paper cited here is "Service-Cut Certificates for Aligned Eviction in Tiered Cache Networks".
import { reach } from '@servicecut/impact';
import { solve } from '@servicecut/solver';
import type { Deadline } from '../deadline.js';
import { commonDivisor } from '../divisor.js';
import { serversOf } from '../separation.js';
import type { Trials } from '../trial.js';
import { searchCover } from './cover-search.js';
import { minimumCut, UNLIMITED } from './max-flow.js';
import { type Packing, PathPool } from './path-pool.js';
import type { Region } from './region.js';

const HEURISTIC_ROUNDS = 12;
const PATIENCE_PER_ROW = 60;
/** Learning why a demand is lost takes a traversal, so only a few are learnt from in each round. */
const MOST_CONFLICTS_A_ROUND = 20;

export class CutSearch {
  best: number[] | undefined;
  bestCost = Number.POSITIVE_INFINITY;
  /** In cost units; infinite once it is known that there is no plan. */
  bound = 0;
  packing: Packing = { paths: [], shares: [], denominator: 1, bound: 0 };
  /** The protected demands that have ruled out a proposal. */
  readonly obstacles = new Set<number>();

  readonly #trials: Trials;
  readonly #region: Region;
  readonly #evictable: (block: number) => boolean;
  readonly #deadline: Deadline;
  readonly #costs: Float64Array;
  readonly #pool: PathPool;
  /** Sets of blocks that must not all go. */
  readonly #conflicts: number[][] = [];
  /** Sets of blocks that are no cheaper than the best plan, though the solver's rounded costs make them seem so. */
  readonly #tooDear: number[][] = [];

  /** Every path to a target must hold an evictable block. */
  constructor(trials: Trials, region: Region, evictable: (block: number) => boolean, deadline: Deadline) {
    this.#trials = trials;
    this.#region = region;
    this.#evictable = evictable;
    this.#deadline = deadline;
    this.#costs = trials.network.blocks.cost.units;
    this.#pool = new PathPool(this.#costs);
  }

  get settled(): boolean {
    return this.bound >= this.bestCost;
  }

  async run(): Promise<void> {
    this.#completeByFlow([], this.#evictable);
    if (!this.best) this.#spareProtectedPaths();
    if (this.settled || this.#deadline.passed) return;
    this.#searchLocally(this.#deadline.after(0.3));
    this.#keep(await this.#pool.packBest(this.#deadline.after(0.3)));
    const packedRows = this.#pool.rows.length;
    // A little time is kept back, to prove what can be proved with the paths found on the way.
    const deadline = this.#deadline.after(0.95);
    while (!this.settled && !deadline.passed && (await this.#solveExactly(deadline)));
    if (this.packing.bound < this.bestCost && this.#pool.rows.length > packedRows)
      this.#keep(await this.#pool.packBest(this.#deadline));
  }

  #keep(packing: Packing): void {
    if (packing.bound > this.packing.bound) this.packing = packing;
    this.bound = Math.max(this.bound, packing.bound);
  }

  #learn(paths: number[][]): void {
    const { block, nodes } = this.#region;
    for (const path of paths)
      this.#pool.add(
        path.map((node) => nodes[node]),
        path.map((node) => block[node]).filter(this.#evictable),
      );
  }

  /** Adds the blocks of a minimum cut of what is left. Where blocks are single locations, that alone is optimal. */
  #completeByFlow(evicted: number[], mayGo: (block: number) => boolean): void {
    const region = this.#region;
    const open = region.openWithout(new Set(evicted));
    const capacity = region.block.map((block, node) => open[node] * (mayGo(block) ? 1 : UNLIMITED));
    if (region.pathWithin(Uint8Array.from(capacity, (each) => (each === UNLIMITED ? 1 : 0)))) return;
    const { cut, paths } = minimumCut(region, capacity);
    this.#learn(paths);
    this.#keep(this.#pool.pack());
    this.#offer(new Set([...evicted, ...cut.map((node) => region.block[node])]));
  }

  /** Keeps one way to each protected demand that avoids the targets, and cuts around it. */
  #spareProtectedPaths(): void {
    const { network, served } = this.#trials;
    const live = network.nodes.resident.slice();
    for (const target of this.#region.targets) live[this.#region.nodes[target]] = 0;
    const { parent } = reach(network, live);
    const spared = new Set<number>();
    // The ways to a quorum's servers share their beginnings, which are walked once.
    const walked = new Uint8Array(parent.length);
    for (const demand of served.filter((each) => network.demands.protected[each])) {
      const servers = serversOf(network, demand).filter((node) => parent[node] >= 0);
      for (const server of servers.slice(0, network.demands.need[demand])) {
        for (let node = server; walked[node] === 0; node = parent[node]) {
          walked[node] = 1;
          spared.add(network.nodes.block[node]);
        }
      }
    }
    this.#completeByFlow([], (block) => this.#evictable(block) && !spared.has(block));
  }

  /** Takes blocks that cut off every target, drops those not needed, and keeps the rest if they are admissible. */
  #offer(blocks: Set<number>): void {
    const costOf = (): number => [...blocks].reduce((sum, block) => sum + this.#costs[block], 0);
    const dearestFirst = [...blocks].sort((a, b) => this.#costs[b] - this.#costs[a]);
    const droppable = costOf() > this.bound ? dearestFirst : dearestFirst.filter((block) => this.#costs[block] === 0);
    const deadline = this.#deadline.after(0.25);
    for (const block of droppable) {
      if (deadline.passed) break;
      blocks.delete(block);
      if (!this.#region.isCutBy(blocks)) blocks.add(block);
    }
    if (costOf() >= this.bestCost) return;
    const trial = this.#trials.network.demands.protected.includes(1) ? this.#trials.run(blocks) : undefined;
    if (!trial?.lostProtected.length) [this.best, this.bestCost] = [[...blocks], costOf()];
    else {
      for (const demand of trial.lostProtected.slice(0, MOST_CONFLICTS_A_ROUND)) {
        this.obstacles.add(demand);
        this.#conflicts.push(this.#trials.culprits(trial, demand).map((block) => this.#pool.columnOf(block)));
      }
    }
  }

  /** Tries some of the pool's columns as a plan, and says whether they cut off every target. */
  #propose(columns: number[]): boolean {
    const blocks = new Set(columns.map((column) => this.#pool.blocks[column]));
    const paths = this.#region.openPaths(blocks);
    this.#learn(paths);
    if (paths.length === 0) this.#offer(blocks);
    else if (!this.#deadline.passed) this.#completeByFlow([...blocks], this.#evictable);
    return paths.length === 0;
  }

  #searchLocally(deadline: Deadline): void {
    const propose = (patience: number): boolean =>
      this.#propose(searchCover(this.#pool.rows, this.#pool.costs, { patience, goodEnough: this.bound, deadline }));
    this.#learn(this.#region.openPaths(new Set()));
    // Searching hard is worth it only once a quick cover of the known paths is a real plan.
    for (let round = 0; round < HEURISTIC_ROUNDS && !this.settled && !deadline.passed; round++) {
      if (propose(this.#pool.blocks.length) && propose(PATIENCE_PER_ROW * this.#pool.rows.length)) break;
    }
  }

  /** One round of the integer program. Returns whether it taught anything for another. */
  async #solveExactly(deadline: Deadline): Promise<boolean> {
    const pool = this.#pool;
    const knownCount = (): number => pool.rows.length + this.#conflicts.length + this.#tooDear.length;
    const known = knownCount();
    const chosen = new Set(this.best?.map((block) => pool.columnOf(block)));
    const { bestCost } = this;
    // No block counts for more than the best plan, so that huge costs do not drown the ones that matter.
    const costs = pool.costs.map((each) => Math.min(each, bestCost));
    const unit = commonDivisor(costs);
    const cost = costs.map((each) => each / unit);
    const barred = [...this.#conflicts, ...this.#tooDear].map((columns) => ({ columns, upper: columns.length - 1 }));
    const { status, reason, values, bound } = await solve(
      {
        cost,
        upper: cost.map(() => 1),
        integers: cost.length,
        rows: [...pool.coveringRows(), ...barred],
        start:
          this.best && this.#tooDear.length === 0 ? cost.map((_, column) => (chosen.has(column) ? 1 : 0)) : undefined,
      },
      deadline.secondsLeft,
    );
    this.bound = Math.max(this.bound, Math.min(bestCost, bound * unit));
    if (values && !this.settled) {
      const columns = [...cost.keys()].filter((column) => values[column] > 0.5);
      this.#propose(columns);
      const isTooDear = columns.reduce((sum, column) => sum + costs[column], 0) >= this.bestCost;
      if (reason === 'rounded' && isTooDear) this.#tooDear.push(columns);
    }
    return (status === 'optimal' || reason === 'rounded') && knownCount() > known;
  }
}
