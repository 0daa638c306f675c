// Turns entries into the lines of the format.
import { quote, ServicecutError } from '@servicecut/errors';
import { hashOf } from './hash.js';
import type { AuditEntry, AuditRecord, Edge } from './types.js';

export const HEADER = '{"format":"servicecut-audit-log","version":1}\n';
/** The format's 256 MiB a line, less room for the hash. */
const MOST_BODY_BYTES = 2 ** 28 - 128;
const encoder = new TextEncoder();

/** The end of a chain. */
export interface Tip {
  readonly sequence: number;
  readonly hash: string;
}

export interface Line extends Tip {
  readonly body: Uint8Array;
}

function tooLong(cause?: unknown): never {
  throw new ServicecutError('limit', 'an entry takes more than 256 MiB', { fix: 'Split it into several', cause });
}

export function sealLine(tip: Tip, fields: object): Line {
  const sequence = tip.sequence + 1;
  let body: Uint8Array;
  try {
    // JSON.stringify escapes line feeds and lone surrogates, so any key survives UTF-8 and stays on one line.
    body = encoder.encode(JSON.stringify({ sequence, previous: tip.hash, ...fields })).subarray(1);
  } catch (error) {
    tooLong(error);
  }
  if (body.length > MOST_BODY_BYTES) tooLong();
  return { sequence, hash: hashOf(body), body };
}

function refuse(field: string, expected: string, value: unknown): never {
  throw new ServicecutError('bad-argument', `${field} must be ${expected}, not ${quote(value)}`, { place: 'append' });
}

function text(value: unknown, field: string): string {
  return typeof value === 'string' ? value : refuse(field, 'text', value);
}

function list<T>(value: unknown, field: string, copy: (item: unknown) => T): T[] {
  // Unlike map, Array.from visits the holes of a sparse list.
  return Array.isArray(value) ? Array.from(value, copy) : refuse(field, 'a list', value);
}

function copyEdge(edge: unknown): Edge {
  if (!Array.isArray(edge) || edge.length !== 2) refuse('an edge', 'a pair of keys', edge);
  return [text(edge[0], 'a parent'), text(edge[1], 'a child')];
}

function copyEntry(value: unknown): AuditEntry {
  if (typeof value !== 'object' || value === null) refuse('an entry', 'an object', value);
  const { candidate, reason, tier, time, derivatives, edges } = value as AuditEntry;
  return {
    candidate: text(candidate, 'candidate'),
    reason: text(reason, 'reason'),
    tier: text(tier, 'tier'),
    // Adding zero turns -0 into what JSON makes of it.
    time: Number.isFinite(time) ? time + 0 : refuse('time', 'a finite number', time),
    derivatives: list(derivatives, 'derivatives', (key) => text(key, 'a derivative')),
    edges: list(edges, 'edges', copyEdge),
  };
}

/** Checks, copies and chains a transaction. Changes nothing. */
export function sealTransaction(tip: Tip, entries: readonly AuditEntry[]): { records: AuditRecord[]; lines: Line[] } {
  const lines: Line[] = [];
  const records = list(entries, 'a transaction', copyEntry).map((entry, at): AuditRecord => {
    const before = lines.at(-1) ?? tip;
    const remaining = entries.length - 1 - at;
    const line = sealLine(before, { remaining, ...entry });
    lines.push(line);
    return { hash: line.hash, sequence: line.sequence, previous: before.hash, remaining, ...entry };
  });
  return { records, lines };
}
