// Objects of nearly equal popularity behave nearly alike. Each run of them is replaced by its two-point Gaussian
// quadrature, which keeps four moments, so that the work follows the spread of the rates and not their number.
import type { System } from './model.js';

/** Stand-ins for the objects: `counts[i]` of them, not always a whole number, have the rate `rates[i]`. */
export interface Groups {
  readonly rates: Float64Array;
  readonly counts: Float64Array;
}

/** A bend sharper than this is treated as this wide: the objects inside it no longer matter. */
const SHARPEST_BEND = 2 ** -20;

/** How wide, in log rate, the bend is where objects go from mostly absent to always cached. */
export function bendWidth(k: number): number {
  return Math.max(1 / (k + 1), SHARPEST_BEND);
}

function quadrature(run: Float64Array): [rate: number, count: number][] {
  const count = run.length;
  const first = run[0];
  if (first === run[count - 1]) return [[first, count]];
  // Offsets are relative, so that the cubes of tiny rates do not underflow.
  let mean = 0;
  for (let i = 0; i < count; i++) mean += (run[i] - first) / first;
  mean /= count;
  let squares = 0;
  let cubes = 0;
  for (let i = 0; i < count; i++) {
    const offset = (run[i] - first) / first - mean;
    squares += offset * offset;
    cubes += offset * offset * offset;
  }
  const middle = cubes / squares / 2;
  const reach = Math.sqrt(middle * middle + squares / count);
  const upper = (count * (reach - middle)) / (2 * reach);
  return [
    [first * (1 + mean + middle - reach), count - upper],
    [first * (1 + mean + middle + reach), upper],
  ];
}

/** Runs span at most 1/`resolution` in log rate, and narrow towards the bend at the probe rate. */
export function groupObjects({ rates, k }: System, logProbeRate: number, resolution: number): Groups {
  const nodes: [number, number][] = [];
  for (let from = 0, to = 0; from < rates.length; from = to) {
    const distance = Math.abs(Math.log(rates[from]) - logProbeRate);
    const last = rates[from] * (1 + Math.min(1, Math.max(distance, bendWidth(k))) / resolution);
    while (to < rates.length && rates[to] <= last) to++;
    nodes.push(...quadrature(rates.subarray(from, to)));
  }
  return { rates: Float64Array.from(nodes, ([rate]) => rate), counts: Float64Array.from(nodes, ([, count]) => count) };
}
