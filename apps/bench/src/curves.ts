import type { Point, Series } from '@servicecut/report/html';

/** One series for each policy. */
export function seriesByPolicy<Result extends { policy: string }>(
  results: readonly Result[],
  pointOf: (result: Result) => Point,
): Series[] {
  const names = [...new Set(results.map(({ policy }) => policy))];
  return names.map((name) => ({ name, points: results.filter(({ policy }) => policy === name).map(pointOf) }));
}
