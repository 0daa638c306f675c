import { checkShape } from '@servicecut/errors/internal';
import { type Program, RELAXATION } from './program.js';

/**
 * No solution, whole or not, costs less. By weak duality that holds for any row prices, so no tolerance can spoil it.
 *
 * @example
 * ```js
 * import { dualBound } from '@servicecut/solver';
 *
 * // Minimise 3x + 2y, with x + y at least 1. A price of 2 on that row proves that nothing costs less than 2.
 * const program = { cost: [3, 2], upper: [1, 1], integers: 0, rows: [{ columns: [0, 1], lower: 1 }] };
 * console.log(dualBound(program, [2]).toFixed(6)); // => 2.000000
 * ```
 */
export function dualBound(program: Program, duals: ArrayLike<number>): number {
  checkShape('program', program, RELAXATION);
  checkShape('duals', duals, 'arrayLike');
  checkShape('duals', Array.from(duals), ['numeric']);
  const { cost, upper, rows } = program;
  const reduced = Float64Array.from(cost);
  let bound = 0;
  // The size of what is summed, which sets the room left for rounding.
  let mass = 0;
  const add = (term: number): void => {
    bound += term;
    mass += Math.abs(term);
  };
  rows.forEach((row, at) => {
    const limit = duals[at] > 0 ? row.lower : row.upper;
    if (limit === undefined || limit === null || !Number.isFinite(limit * duals[at])) return;
    add(duals[at] * limit);
    row.columns.forEach((column, place) => {
      const part = duals[at] * (row.values?.[place] ?? 1);
      reduced[column] -= part;
      mass += Math.abs(part);
    });
  });
  reduced.forEach((each, column) => {
    if (each < 0) add(each * upper[column]);
  });
  return bound - 4 * Number.EPSILON * mass;
}
