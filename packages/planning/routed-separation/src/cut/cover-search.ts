// Weighted set cover by local search with row weights, after Gao, Yao, Weise and Li (2015): keep the cover just
// cheaper than the best known, and make rows that stay uncovered count for more and more.
import type { Deadline } from '../deadline.js';

const STEPS_BETWEEN_CLOCK_READS = 256;

class Cover {
  readonly chosen = new Set<number>();
  readonly uncovered: number[];
  cost = 0;
  readonly #rows: readonly (readonly number[])[];
  readonly #costs: readonly number[];
  readonly #rowsOf: number[][];
  readonly #timesCovered: Int32Array;
  /** The sum of the chosen columns of each row, which names the column when there is only one. */
  readonly #coveredBy: Float64Array;
  readonly #placeInUncovered: Int32Array;
  readonly #weight: Float64Array;
  /** The weight that flipping a column would cover or uncover. */
  readonly #stake: Float64Array;
  readonly #flippedAt: Float64Array;
  #flips = 0;

  constructor(rows: readonly (readonly number[])[], costs: readonly number[]) {
    this.#rows = rows;
    this.#costs = costs;
    this.#rowsOf = costs.map(() => []);
    for (const [row, columns] of rows.entries()) for (const column of columns) this.#rowsOf[column].push(row);
    this.uncovered = [...rows.keys()];
    this.#placeInUncovered = Int32Array.from(this.uncovered);
    this.#timesCovered = new Int32Array(rows.length);
    this.#coveredBy = new Float64Array(rows.length);
    this.#weight = new Float64Array(rows.length).fill(1);
    this.#stake = Float64Array.from(this.#rowsOf, (list) => list.length);
    this.#flippedAt = new Float64Array(costs.length);
  }

  flip(column: number): void {
    const sign = this.chosen.delete(column) ? -1 : 1;
    if (sign > 0) this.chosen.add(column);
    this.cost += sign * this.#costs[column];
    this.#flippedAt[column] = ++this.#flips;
    for (const row of this.#rowsOf[column]) {
      if (sign < 0) this.#count(row, column, sign);
      const others = this.#timesCovered[row];
      if (others === 1) this.#stake[this.#coveredBy[row]] -= sign * this.#weight[row];
      if (others === 0) {
        for (const rival of this.#rows[row]) if (rival !== column) this.#stake[rival] -= sign * this.#weight[row];
        this.#list(row, sign < 0);
      }
      if (sign > 0) this.#count(row, column, sign);
    }
  }

  /** The column with the most stake for its cost, or with `sign` -1 the least; on a tie, the longest unmoved. */
  pick(columns: Iterable<number>, sign: number, barred: number): number {
    let best = -1;
    for (const column of columns) {
      if (column === barred) continue;
      const lead =
        best < 0 ? 1 : sign * (this.#stake[column] * this.#costs[best] - this.#stake[best] * this.#costs[column]);
      if (lead > 0 || (lead === 0 && this.#flippedAt[column] < this.#flippedAt[best])) best = column;
    }
    return best < 0 ? barred : best;
  }

  raiseWeights(): void {
    for (const row of this.uncovered) {
      this.#weight[row]++;
      for (const column of this.#rows[row]) this.#stake[column]++;
    }
  }

  #count(row: number, column: number, sign: number): void {
    this.#timesCovered[row] += sign;
    this.#coveredBy[row] += sign * column;
  }

  #list(row: number, isUncovered: boolean): void {
    if (isUncovered) {
      this.#placeInUncovered[row] = this.uncovered.push(row) - 1;
      return;
    }
    const last = this.uncovered.pop() as number;
    if (last === row) return;
    this.uncovered[this.#placeInUncovered[row]] = last;
    this.#placeInUncovered[last] = this.#placeInUncovered[row];
  }
}

export interface CoverEffort {
  /** Gives up after this many steps without a better cover. */
  readonly patience: number;
  /** Stops at a cover this cheap. */
  readonly goodEnough: number;
  readonly deadline: Deadline;
}

/** Cheap columns that meet every row. No row may be empty. */
export function searchCover(
  rows: readonly (readonly number[])[],
  costs: readonly number[],
  effort: CoverEffort,
): number[] {
  const cover = new Cover(rows, costs);
  let random = 1;
  let [added, dropped] = [-1, -1];
  const coverOneRow = (): void => {
    random = (random * 48_271) % 0x7fffffff;
    added = cover.pick(rows[cover.uncovered[random % cover.uncovered.length]], 1, dropped);
    cover.flip(added);
  };
  while (cover.uncovered.length > 0) coverOneRow();
  let best: number[] = [];
  let bestCost = Number.POSITIVE_INFINITY;
  for (let step = 0, giveUpAt = 1; step < giveUpAt; step++) {
    if (cover.uncovered.length > 0) coverOneRow();
    if (cover.uncovered.length === 0 && cover.cost < bestCost) {
      [best, bestCost, giveUpAt] = [[...cover.chosen], cover.cost, step + effort.patience];
    }
    if (bestCost <= effort.goodEnough || (step % STEPS_BETWEEN_CLOCK_READS === 0 && effort.deadline.passed)) break;
    while (cover.cost >= bestCost) {
      dropped = cover.pick(cover.chosen, -1, added);
      cover.flip(dropped);
    }
    cover.raiseWeights();
  }
  return best;
}
