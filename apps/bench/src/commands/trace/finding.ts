import { counted } from '@servicecut/errors/internal';
import type { LruCurve, SimulationResult } from '@servicecut/simulator';
import { findingOf, type Score } from '../../finding.js';

/** The exact curve stands in for LRU where that was not simulated. Without results, it is read at 1% and 10% of the keys. */
export function traceFinding(results: readonly SimulationResult[], curve: LruCurve): string {
  const scoreOf = (policy: string, capacity: number, unit: string, misses: number): Score => ({
    policy,
    capacity: counted(capacity, unit.slice(0, -1)),
    value: misses / (curve.requests || 1),
  });
  const capacities =
    results.length > 0
      ? results.filter(({ unit }) => unit === 'objects').map(({ capacity }) => capacity)
      : [100, 10].map((share) => Math.ceil(curve.keys / share));
  const exact = curve.misses();
  const lru = results.some(({ policy }) => policy === 'lru') ? [] : [...new Set(capacities)];
  return findingOf(
    [
      ...results.map(({ policy, capacity, unit, misses }) => scoreOf(policy, capacity, unit, misses)),
      ...lru.map((capacity) => scoreOf('lru', capacity, 'objects', exact[Math.min(capacity, curve.keys)])),
    ],
    { name: 'miss ratio' },
  );
}
