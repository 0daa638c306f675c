// Reads single lines. The format is spelt out again here, so that a mistake of the writer's is not shared.
import { ServicecutError } from '@servicecut/errors';
import { hashOf } from '../hash.js';
import type { AuditRecord } from '../types.js';

type Rule = 'header' | 'syntax' | 'hash' | 'sequence' | 'chain' | 'transaction' | 'front' | 'head' | 'retention';

/** Says that the lines before `first` were dropped on purpose, and that the last of them had the hash `anchor`. */
export interface RetentionNote extends Pick<AuditRecord, 'sequence' | 'hash' | 'previous'> {
  readonly first: number;
  readonly anchor: string;
}

const HEADER = '{"format":"servicecut-audit-log","version":1}';
const OPENING = /^\{"hash":"([0-9a-f]{64})",$/;
const SAMPLE_OPENING = `{"hash":"${'0'.repeat(64)}",`;
const OPENING_BYTES = SAMPLE_OPENING.length;

export function reject(rule: Rule, problem: string): never {
  throw new ServicecutError('rejected', problem, { rule });
}

export const isHash = (value: unknown): boolean => typeof value === 'string' && /^[0-9a-f]{64}$/.test(value);
const isText = (value: unknown): boolean => typeof value === 'string';
const isCount = (value: unknown): boolean => Number.isSafeInteger(value) && (value as number) >= 0;
const isSequence = (value: unknown): boolean => isCount(value) && value !== 0;
const areKeys = (value: unknown): value is string[] => Array.isArray(value) && value.every(isText);

type Shape = Record<string, (value: unknown) => boolean>;
const LINK: Shape = { hash: isHash, sequence: isSequence, previous: isHash };
const NOTE: Shape = { ...LINK, first: isSequence, anchor: isHash };
const RECORD: Shape = {
  ...LINK,
  remaining: isCount,
  candidate: isText,
  reason: isText,
  tier: isText,
  time: Number.isFinite,
  derivatives: areKeys,
  edges: (value) => Array.isArray(value) && value.every((edge) => areKeys(edge) && edge.length === 2),
};

const decoder = new TextDecoder('utf-8', { fatal: true });

function startOf(bytes: Uint8Array): string {
  return String.fromCharCode(...bytes.subarray(0, OPENING_BYTES));
}

export function checkHeader(bytes: Uint8Array): void {
  const text = startOf(bytes);
  if (text === HEADER) return;
  const version = /^\{"format":"servicecut-audit-log","version":([1-9]\d*)[,}]/.exec(text)?.[1];
  if (version === undefined || version === '1') reject('header', 'line 1 is not the header of an audit log');
  throw new ServicecutError('bad-input', `the log has format version ${version}, and this release reads version 1`, {
    fix: 'Use a newer release',
  });
}

export function readLine(bytes: Uint8Array, line: number): AuditRecord | RetentionNote {
  const hash = OPENING.exec(startOf(bytes))?.[1] ?? reject('syntax', `line ${line} does not start with a hash`);
  if (hashOf(bytes.subarray(OPENING_BYTES)) !== hash) reject('hash', `line ${line} does not match its hash`);
  let value: Record<string, unknown>;
  try {
    value = JSON.parse(decoder.decode(bytes));
  } catch {
    reject('syntax', `line ${line} is not JSON in UTF-8`);
  }
  const shape = 'anchor' in value ? NOTE : RECORD;
  for (const field in shape) {
    if (!shape[field](value[field])) reject('syntax', `line ${line} has no valid ${field}`);
  }
  if (value.hash !== hash || Object.keys(value).length !== Object.keys(shape).length) {
    reject('syntax', `line ${line} has a field too many`);
  }
  return value as unknown as AuditRecord | RetentionNote;
}

/** Refuses final bytes, with no line feed, that an interrupted write could not have left. */
export function checkTornLine(bytes: Uint8Array, line: number): void {
  // After a power cut, a file can be longer than what reached it, and end in zeros.
  const written = bytes.subarray(0, bytes.findLastIndex((byte) => byte !== 0) + 1);
  const start = startOf(written);
  if (line === 1) {
    if (!HEADER.startsWith(start) || bytes.length > HEADER.length + 1)
      reject('header', 'line 1 is not the header of an audit log');
    return;
  }
  const hash = OPENING.exec(start + SAMPLE_OPENING.slice(start.length))?.[1];
  if (hash === undefined) reject('syntax', `line ${line} does not start with a hash`);
  if (hashOf(written.subarray(OPENING_BYTES, -1)) === hash) reject('syntax', `line ${line} has a damaged line feed`);
}
