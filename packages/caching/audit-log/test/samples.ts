import { createHash } from 'node:crypto';
import { join } from 'node:path';
import type { AuditEntry, AuditRecord } from '@servicecut/audit-log';
import { scratchFolder } from '../../../../tooling/testing/scratch.js';

export const newPath = (): string => join(scratchFolder(), 'audit.log');

export function entry(candidate: string, derivatives: string[] = [], time = 1000): AuditEntry {
  return {
    candidate,
    reason: 'delete',
    tier: 'memory',
    time,
    derivatives,
    edges: derivatives.map((key) => [candidate, key]),
  };
}

/** Two slices, with keys that a careless format would break on. */
export function transaction(n: number, padding = 0): AuditEntry[] {
  return [entry(`k${n}`, [`é\n${n}${'x'.repeat(padding)}`]), entry(`k${n}`, [`\ud800"${n}`])];
}

export function entriesOf(records: Iterable<AuditRecord>): AuditEntry[] {
  return Array.from(records, ({ hash, previous, sequence, remaining, ...rest }) => rest);
}

/** A line as the docs define it, made with none of the package's code. */
export function lineOf(fields: object): string {
  const body = JSON.stringify({ ...fields, hash: undefined }).slice(1);
  return `{"hash":"${createHash('sha256').update(`servicecut-audit-log/1\n${body}`).digest('hex')}",${body}`;
}

export const failure = (code: string, more: object = {}): object => ({ name: 'ServicecutError', code, ...more });

export function thrownBy(action: () => unknown): unknown {
  try {
    action();
  } catch (error) {
    return error;
  }
  return undefined;
}
