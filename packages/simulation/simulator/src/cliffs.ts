import { badArgument } from '@servicecut/errors';
import { checkList } from '@servicecut/errors/internal';

/** A point of a miss-ratio curve. */
export interface CurvePoint {
  readonly capacity: number;
  readonly missRatio: number;
  /** The share of the bytes that miss, on a curve in bytes. */
  readonly byteMissRatio?: number;
}

/** A short stretch of capacity over which the miss ratio falls sharply. */
export interface Cliff {
  readonly from: CurvePoint;
  readonly to: CurvePoint;
}

/** A cliff is a fall of 10 points within 10% more capacity. Smooth curves fall about one point there. */
const LEAST_FALL = 0.1;
const MOST_GROWTH = 1.1;

/**
 * The cliffs of a curve whose points are in order of capacity, each narrowed to where nine tenths of its fall is.
 *
 * @example
 * ```js
 * import { curvePoints, findCliffs, LruCurve, workload } from '@servicecut/simulator';
 *
 * const curve = new LruCurve();
 * for (const batch of workload('loop:keys=100:requests=1000')) curve.add(batch);
 * const [cliff] = findCliffs(curvePoints(curve.misses(), curve.requests));
 * console.log(cliff.from.capacity, cliff.to.capacity); // => 99 100
 * ```
 */
export function findCliffs(points: readonly CurvePoint[]): Cliff[] {
  checkList('points', points);
  for (const point of points) {
    if (!(point?.capacity >= 0 && Number.isFinite(point.missRatio)))
      throw badArgument('points', 'a capacity and a missRatio', point);
  }
  const cliffs: Cliff[] = [];
  const fall = (from: number, to: number): number => points[from].missRatio - points[to].missRatio;
  const lastWithin = (from: number, atLeast: number): number => {
    let to = Math.max(from, atLeast);
    while (to + 1 < points.length && points[to + 1].capacity <= MOST_GROWTH * points[from].capacity) to++;
    return to;
  };
  for (let from = 0, to = 0; from < points.length; from++) {
    to = lastWithin(from, to);
    if (fall(from, to) < LEAST_FALL) continue;
    // The stretch may end partway down, so it is carried on before it is narrowed.
    const end = lastWithin(to, to);
    const margin = 0.05 * fall(from, end);
    let [first, last] = [from, end];
    while (fall(from, first + 1) <= margin) first++;
    while (last - 1 > first && fall(last - 1, end) <= margin) last--;
    cliffs.push({ from: points[first], to: points[last] });
    from = end - 1;
    to = end;
  }
  return cliffs;
}

/**
 * The points of a curve given at every capacity, thinned to steps of about 1% that keep both sides of every sharp fall.
 *
 * @example
 * ```js
 * import { curvePoints } from '@servicecut/simulator';
 *
 * console.log(curvePoints(Float64Array.of(10, 8, 2), 10).at(-1)); // => { capacity: 2, missRatio: 0.2 }
 * ```
 */
export function curvePoints(misses: Float64Array, requests: number): CurvePoint[] {
  if (!(ArrayBuffer.isView(misses) || Array.isArray(misses))) throw badArgument('misses', 'a list of counts', misses);
  if (!(Number.isFinite(requests) && requests >= 0)) throw badArgument('requests', 'a count', requests);
  return tellingSteps(misses, requests, (step) => step, 1).map((capacity) => ({
    capacity,
    missRatio: misses[capacity] / requests,
  }));
}

/** The indices that {@link curvePoints} keeps, from `first` on. */
export function tellingSteps(
  misses: Float64Array,
  requests: number,
  capacityOf: (step: number) => number,
  first: number,
): number[] {
  const steps: number[] = [];
  for (let step = Math.max(1, first), kept = 0; step < misses.length; step++) {
    const isSteep = misses[kept] - misses[Math.min(step + 1, misses.length - 1)] > 0.002 * requests;
    if (!isSteep && capacityOf(step) < 1.01 * capacityOf(kept) && step + 1 < misses.length) continue;
    steps.push(step);
    kept = step;
  }
  return steps;
}
