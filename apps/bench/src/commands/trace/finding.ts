import { counted } from '@servicecut/errors/internal';
import type { LruCurve, SimulationResult } from '@servicecut/simulator';
import { findingOf, type Score } from '../../finding.js';

/** The curve stands in for LRU where that was not simulated. Without results, it is read at 1% and 10% of its end. */
export function traceFinding(results: readonly SimulationResult[], curve: LruCurve): string {
  const scoreOf = (policy: string, capacity: number, unit: string, value: number): Score => ({
    policy,
    capacity: counted(capacity, unit.slice(0, -1)),
    value,
  });
  const capacities =
    results.length > 0
      ? results.filter(({ unit }) => unit === curve.unit).map(({ capacity }) => capacity)
      : [100, 10].map((share) => Math.ceil((curve.points().at(-1)?.capacity ?? 0) / share));
  const lru = results.some(({ policy }) => policy === 'lru') ? [] : [...new Set(capacities)];
  return findingOf(
    [
      ...results.map(({ policy, capacity, unit, misses, requests }) =>
        scoreOf(policy, capacity, unit, misses / (requests || 1)),
      ),
      ...lru.map((capacity) => scoreOf('lru', capacity, curve.unit, curve.missRatioAt(capacity))),
    ],
    { name: 'miss ratio' },
  );
}
