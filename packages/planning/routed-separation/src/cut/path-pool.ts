import { type Row, solve } from '@servicecut/solver';
import type { Deadline } from '../deadline.js';
import { commonDivisor } from '../divisor.js';

/** Paths that take shares of their blocks' costs, and so bound every plan from below. */
export interface Packing {
  readonly paths: number[][];
  readonly shares: number[];
  readonly denominator: number;
  /** In cost units. */
  readonly bound: number;
}

/** The paths found so far, as a covering problem whose columns are the evictable blocks on them. */
export class PathPool {
  readonly rows: number[][] = [];
  readonly blocks: number[] = [];
  readonly #paths: number[][] = [];
  readonly #columns = new Map<number, number>();
  readonly #known = new Set<string>();
  readonly #costOfBlock: Float64Array;

  constructor(costOfBlock: Float64Array) {
    this.#costOfBlock = costOfBlock;
  }

  get costs(): number[] {
    return this.blocks.map((block) => this.#costOfBlock[block]);
  }

  columnOf(block: number): number {
    if (!this.#columns.has(block)) this.#columns.set(block, this.blocks.push(block) - 1);
    return this.#columns.get(block) as number;
  }

  add(path: number[], evictableBlocks: number[]): void {
    const row = [...new Set(evictableBlocks)].map((block) => this.columnOf(block)).sort((a, b) => a - b);
    if (this.#known.has(row.join())) return;
    this.#known.add(row.join());
    this.rows.push(row);
    this.#paths.push(path);
  }

  coveringRows(): Row[] {
    return this.rows.map((columns) => ({ columns, lower: 1 }));
  }

  /** Gives each path in turn the share it is offered, or what its blocks have left if that is less. All of it is exact. */
  pack(offers?: Float64Array): Packing {
    const { costs } = this;
    const total = costs.reduce((sum, cost) => sum + cost, 1);
    const denominator = offers ? 2 ** Math.min(30, Math.max(0, Math.floor(52 - Math.log2(total)))) : 1;
    const left = costs.map((cost) => cost * denominator);
    const paths: number[][] = [];
    const shares: number[] = [];
    this.rows.forEach((row, at) => {
      const offer = offers ? Math.round(offers[at] * denominator) : Number.POSITIVE_INFINITY;
      const share = row.reduce((least, column) => Math.min(least, left[column]), offer);
      if (!(share > 0)) return;
      for (const column of row) left[column] -= share;
      paths.push(this.#paths[at]);
      shares.push(share);
    });
    return {
      paths,
      shares,
      denominator,
      bound: Math.ceil(shares.reduce((sum, share) => sum + share, 0) / denominator),
    };
  }

  /** The best packing of these paths is the dual of the covering problem's linear relaxation. */
  async packBest(deadline: Deadline): Promise<Packing> {
    const unit = commonDivisor(this.costs);
    const cost = this.costs.map((each) => each / unit);
    const { duals } = await solve(
      { cost, upper: cost.map(() => Number.POSITIVE_INFINITY), integers: 0, rows: this.coveringRows() },
      deadline.secondsLeft,
    );
    return this.pack(duals?.map((dual) => dual * unit));
  }
}
