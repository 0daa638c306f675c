import { badArgument, quote } from '@servicecut/errors';
import type { AuditRecord, Edge } from './types.js';

/** What several nodes recorded about one candidate. Every list is sorted. */
export interface ReconciledCascade {
  readonly candidate: string;
  /** Other candidates that some node lists this one under. Empty for the root of a cascade. */
  readonly causedBy: readonly string[];
  /** The union over all nodes. */
  readonly derivatives: readonly string[];
  readonly edges: readonly Edge[];
  readonly nodes: readonly {
    readonly node: string;
    /** Its records with this candidate. */
    readonly sequences: readonly number[];
    /** Keys of the cascade that it removed under no candidate: it never held them, or it missed the removal. */
    readonly unrecorded: readonly string[];
  }[];
}

interface Merged {
  readonly derivatives: Set<string>;
  readonly children: Map<string, Set<string>>;
  readonly sequences: Map<string, number[]>;
  readonly causedBy: string[];
}

function ensure<V>(map: Map<string, V>, key: string, create: () => V): V {
  if (!map.has(key)) map.set(key, create());
  return map.get(key) as V;
}

function byKey<V>(map: Map<string, V>): [string, V][] {
  return [...map].sort(([a], [b]) => (a < b ? -1 : 1));
}

function* recordsOf(node: string, records: Iterable<AuditRecord>): Generator<AuditRecord> {
  const place = `the log of ${quote(node)}`;
  if (typeof records !== 'object' || typeof records?.[Symbol.iterator] !== 'function') {
    throw badArgument(place, 'a list of records', records, 'Pass log.records() or readAuditLog(path)');
  }
  for (const record of records) {
    const { candidate, derivatives, edges } = record ?? {};
    const isRecord =
      typeof candidate === 'string' && Array.isArray(derivatives) && Array.isArray(edges) && edges.every(Array.isArray);
    if (!isRecord) throw badArgument(place, 'an audit record', record);
    yield record;
  }
}

/**
 * Matches the records of named nodes by their keys and edges. Clocks and the order of arrival play no part.
 *
 * @example
 * ```js
 * import { createAuditLog, reconcileLogs } from '@servicecut/audit-log';
 *
 * const log = createAuditLog();
 * log.append([{ candidate: 'user', reason: 'delete', tier: 'memory', time: 0, derivatives: [], edges: [] }]);
 * const [cascade] = reconcileLogs({ east: log.records(), west: [] });
 * console.log(cascade.candidate); // => user
 * ```
 */
export function reconcileLogs(logs: Readonly<Record<string, Iterable<AuditRecord>>>): ReconciledCascade[] {
  // A Map has no keys of its own, and would read as no logs at all.
  if (typeof logs !== 'object' || logs === null || logs instanceof Map) {
    throw badArgument('logs', 'a plain object of records by node', logs);
  }
  const cascades = new Map<string, Merged>();
  const removedAt = new Map<string, Set<string>>();
  for (const node of Object.keys(logs).sort()) {
    const removed = ensure(removedAt, node, () => new Set<string>());
    for (const { candidate, derivatives, edges, sequence } of recordsOf(node, logs[node])) {
      const merged = ensure(
        cascades,
        candidate,
        (): Merged => ({ derivatives: new Set(), children: new Map(), sequences: new Map(), causedBy: [] }),
      );
      ensure(merged.sequences, node, () => []).push(sequence);
      removed.add(candidate);
      for (const key of derivatives) {
        removed.add(key);
        if (key !== candidate) merged.derivatives.add(key);
      }
      for (const [parent, child] of edges) ensure(merged.children, parent, () => new Set<string>()).add(child);
    }
  }
  const sorted = byKey(cascades);
  for (const [candidate, { derivatives }] of sorted) {
    for (const key of derivatives) cascades.get(key)?.causedBy.push(candidate);
  }
  return sorted.map(([candidate, { causedBy, derivatives, children, sequences }]) => {
    const keys = [candidate, ...derivatives].sort();
    return {
      candidate,
      causedBy,
      derivatives: keys.filter((key) => key !== candidate),
      edges: byKey(children).flatMap(([parent, below]) => [...below].sort().map((child): Edge => [parent, child])),
      nodes: Array.from(removedAt, ([node, removed]) => ({
        node,
        sequences: (sequences.get(node) ?? []).sort((a, b) => a - b),
        unrecorded: keys.filter((key) => !removed.has(key)),
      })),
    };
  });
}
