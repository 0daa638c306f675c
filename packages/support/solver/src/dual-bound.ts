import type { Program } from './program.js';

/** No solution, whole or not, costs less. By weak duality that holds for any row prices, so no tolerance can spoil it. */
export function dualBound({ cost, upper, rows }: Program, duals: ArrayLike<number>): number {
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
    if (limit === undefined || !Number.isFinite(limit * duals[at])) return;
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
