// The results and the curve as tables, charts and sentences.
import { grouped, rounded, type Table } from '@servicecut/report';
import type { Chart } from '@servicecut/report/html';
import { type Cliff, type CurvePoint, findCliffs, type LruCurve, type SimulationResult } from '@servicecut/simulator';
import { seriesByPolicy } from '../../curves.js';

const pointOf = ({ capacity, misses, requests }: SimulationResult): CurvePoint => ({
  capacity,
  missRatio: misses / (requests || 1),
});

export function cliffsOf(
  results: SimulationResult[],
  lru: CurvePoint[] | undefined,
  unit: string,
): (Cliff & { policy: string })[] {
  const groups = new Map<string, SimulationResult[]>();
  for (const result of results)
    groups.set(`${result.policy} ${result.unit}`, [...(groups.get(`${result.policy} ${result.unit}`) ?? []), result]);
  if (lru) groups.delete(`lru ${unit}`);
  const curves = Array.from(groups.values(), (group) => ({
    policy: group[0].policy,
    points: group.map(pointOf).sort((a, b) => a.capacity - b.capacity),
  }));
  return [{ policy: 'lru', points: lru ?? [] }, ...curves].flatMap(({ policy, points }) =>
    findCliffs(points).map((cliff) => ({ policy, ...cliff })),
  );
}

export function cliffText({ policy, from, to }: Cliff & { policy: string }): string {
  const side = ({ capacity, missRatio }: CurvePoint): string => `${missRatio.toFixed(3)} at ${grouped(capacity)}`;
  return `${policy} has a cliff: its miss ratio falls from ${side(from)} to ${side(to)}`;
}

export function resultTable(results: SimulationResult[]): Table {
  const sized = results.some(({ bytes }) => bytes);
  return {
    columns: ['policy', 'capacity', 'unit', 'misses', 'miss ratio', ...(sized ? ['byte miss ratio'] : [])],
    rows: results.map(({ policy, capacity, unit, misses, requests, bytes, byteMisses }) => [
      policy,
      capacity,
      unit,
      misses,
      rounded(misses / (requests || 1), 4),
      ...(sized ? [rounded(Number(byteMisses) / Number(bytes), 4)] : []),
    ]),
  };
}

export function curveTable(points: CurvePoint[]): Table {
  const isSized = points[0]?.byteMissRatio !== undefined;
  const brief = points.filter((_, at) => (points.length - 1 - at) % Math.ceil(points.length / 16) === 0);
  return {
    columns: isSized ? ['bytes', 'LRU miss ratio', 'byte miss ratio'] : ['capacity', 'LRU miss ratio'],
    rows: brief.map(({ capacity, missRatio, byteMissRatio = 0 }) => [
      capacity,
      rounded(missRatio, 4),
      ...(isSized ? [rounded(byteMissRatio, 4)] : []),
    ]),
  };
}

export function charts(results: SimulationResult[], lru: CurvePoint[], curve: LruCurve): Chart[] {
  const name = curve.exactFrom === 0 ? 'lru, exact curve' : 'lru, curve';
  const xy = ({ capacity, missRatio }: CurvePoint): { x: number; y: number } => ({ x: capacity, y: missRatio });
  return (['objects', 'bytes'] as const).flatMap((unit) => {
    const series = seriesByPolicy(
      results.filter((result) => result.unit === unit),
      (result) => xy(pointOf(result)),
    );
    if (unit === curve.unit) series.push({ name, points: lru.map(xy), reference: true });
    return series.length === 0
      ? []
      : {
          title: `Miss ratio by ${unit}`,
          kind: 'line',
          x: { label: `capacity in ${unit}`, log: true },
          y: { label: 'miss ratio' },
          series,
        };
  });
}

export function targetText(curve: LruCurve, target: number): string {
  const capacity = curve.capacityFor(target);
  if (capacity !== null) return `LRU reaches a miss ratio of ${target} at ${grouped(capacity)} ${curve.unit}.`;
  const least = curve.missRatioAt(Number.POSITIVE_INFINITY).toFixed(4);
  return `No capacity reaches a miss ratio of ${target}: a cache that never evicts misses ${least}.`;
}
