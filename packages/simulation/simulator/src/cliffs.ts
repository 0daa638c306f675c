import { badArgument } from '@servicecut/errors';
import { checkList } from '@servicecut/errors/internal';

/** A point of a miss-ratio curve. */
export interface CurvePoint {
  readonly capacity: number;
  readonly missRatio: number;
}

/** A short stretch of capacity over which the miss ratio falls sharply. */
export interface Cliff {
  readonly from: CurvePoint;
  readonly to: CurvePoint;
}

/** A cliff is a fall of 10 points within 10% more capacity. Smooth curves fall about one point there. */
const LEAST_FALL = 0.1;
const MOST_GROWTH = 1.1;

/** The cliffs of a curve whose points are in order of capacity, each narrowed to where nine tenths of its fall is. */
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

/** The points of a curve given at every capacity, thinned to steps of about 1% that keep both sides of every sharp fall. */
export function curvePoints(misses: Float64Array, requests: number): CurvePoint[] {
  if (!(ArrayBuffer.isView(misses) || Array.isArray(misses))) throw badArgument('misses', 'a list of counts', misses);
  if (!(Number.isFinite(requests) && requests >= 0)) throw badArgument('requests', 'a count', requests);
  const points: CurvePoint[] = [];
  for (let capacity = 1, kept = 0; capacity < misses.length; capacity++) {
    const isSteep = misses[kept] - misses[Math.min(capacity + 1, misses.length - 1)] > 0.002 * requests;
    if (!isSteep && capacity < 1.01 * kept && capacity + 1 < misses.length) continue;
    points.push({ capacity, missRatio: misses[capacity] / requests });
    kept = capacity;
  }
  return points;
}
