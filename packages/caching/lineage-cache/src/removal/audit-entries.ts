import type { AuditEntry } from '@servicecut/audit-log';
import type { CascadeOptions } from '../options.js';
import type { Entries } from '../store/entries.js';
import type { Closure } from '../store/graph.js';

/** One cascade as one transaction, split into records within the bounds. It must be the closure taken last. */
export function auditEntriesOf(
  { graph, values }: Entries<unknown>,
  { slots, generationEnds }: Closure,
  common: Pick<AuditEntry, 'candidate' | 'reason' | 'tier' | 'time'>,
  { maxEntries = 10_000, maxDepth = Number.POSITIVE_INFINITY }: CascadeOptions,
): AuditEntry[] {
  const fresh = (): AuditEntry & { derivatives: string[]; edges: [string, string][] } => ({
    ...common,
    derivatives: [],
    edges: [],
  });
  const records = [fresh()];
  let [firstGeneration, firstAt] = [1, 1];
  for (let at = 1, generation = 1; at < slots.length; at++) {
    if (at === generationEnds[generation]) generation++;
    if (at - firstAt >= maxEntries || generation - firstGeneration >= maxDepth) {
      records.push(fresh());
      [firstGeneration, firstAt] = [generation, at];
    }
    const { derivatives, edges } = records[records.length - 1];
    const key = graph.keys[slots[at]] as string;
    if (values[slots[at]] !== undefined) derivatives.push(key);
    for (const parent of graph.parentsOf(slots[at]))
      if (graph.isInLastClosure(parent)) edges.push([graph.keys[parent] as string, key]);
  }
  return records;
}
