// Small dense matrices, row by row in flat arrays. Nothing allocates, since these run in the innermost loops.

/** Sets `out` to the row vector at `rows[from]` times a square matrix of the given order. */
export function rowTimes(
  rows: Float64Array,
  from: number,
  matrix: Float64Array,
  order: number,
  out: Float64Array,
): void {
  for (let column = 0; column < order; column++) {
    let total = 0;
    for (let i = 0; i < order; i++) total += rows[from + i] * matrix[i * order + column];
    out[column] = total;
  }
}

/** The sum of `count` values that start at `from`. */
export function sum(values: Float64Array, from: number, count: number): number {
  let total = 0;
  for (let i = 0; i < count; i++) total += values[from + i];
  return total;
}

/** The product of `vector` and as many values that start at `from`. */
export function dot(values: Float64Array, from: number, vector: Float64Array): number {
  let total = 0;
  for (let i = 0; i < vector.length; i++) total += values[from + i] * vector[i];
  return total;
}

/** Sets `out` to the inverse of (shift I - scale T), which needs no pivoting when T is a subgenerator. */
export function resolvent(
  generator: Float64Array,
  order: number,
  shift: number,
  scale: number,
  out: Float64Array,
): void {
  for (let i = 0; i < order * order; i++) out[i] = -scale * generator[i];
  for (let i = 0; i < order; i++) out[i * order + i] += shift;
  for (let pivot = 0; pivot < order; pivot++) {
    const base = pivot * order;
    const inverse = 1 / out[base + pivot];
    out[base + pivot] = 1;
    for (let column = 0; column < order; column++) out[base + column] *= inverse;
    for (let row = 0; row < order; row++) {
      if (row === pivot) continue;
      const factor = out[row * order + pivot];
      out[row * order + pivot] = 0;
      for (let column = 0; column < order; column++) out[row * order + column] -= factor * out[base + column];
    }
  }
}

/**
 * Squares a non-negative matrix in place, and scales it to sum to 1 so that no power overflows.
 * Says whether that changed it: if not, every higher power is the same.
 */
export function squareScaled(matrix: Float64Array, order: number, scratch: Float64Array): boolean {
  let total = 0;
  for (let base = 0; base < matrix.length; base += order) {
    for (let column = 0; column < order; column++) {
      let entry = 0;
      for (let i = 0; i < order; i++) entry += matrix[base + i] * matrix[i * order + column];
      scratch[base + column] = entry;
      total += entry;
    }
  }
  const scale = 1 / total;
  let changed = false;
  for (let i = 0; i < matrix.length; i++) {
    const entry = scratch[i] * scale;
    if (Math.abs(entry - matrix[i]) > 1e-14 * entry + 1e-30) changed = true;
    matrix[i] = entry;
  }
  return changed;
}
