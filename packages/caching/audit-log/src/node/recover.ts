import { readSync } from 'node:fs';
import { ServicecutError } from '@servicecut/errors';
import { Scanner } from '../check/scanner.js';
import type { History } from '../history.js';
import type { AuditRecord } from '../types.js';

const CHUNK_BYTES = 1 << 16;

/** A file from `position` to its end, through one reused buffer. */
export function* chunksFrom(fd: number, position: number): Generator<Uint8Array> {
  const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
  for (let at = position; ; ) {
    const length = readSync(fd, buffer, 0, CHUNK_BYTES, at);
    if (length === 0) return;
    yield buffer.subarray(0, length);
    at += length;
  }
}

/** Checks a whole file and loads its finished transactions into `history`. Only reads. */
export function recover(fd: number, history: History): Scanner {
  const pending: AuditRecord[] = [];
  const scanner = new Scanner({
    onRecord: (record) => void pending.push(record),
    onCommit(_tip, start): void {
      if (pending.length === 0) return;
      history.prepare(pending);
      history.add(pending.splice(0), start);
    },
  });
  try {
    for (const chunk of chunksFrom(fd, 0)) scanner.push(chunk);
    scanner.finish();
  } catch (error) {
    if (!(error instanceof ServicecutError) || error.rule === undefined) throw error;
    throw new ServicecutError('rejected', `${error.problem} (rule ${error.rule})`, {
      rule: error.rule,
      fix: 'The file is unchanged. Restore it from a copy, or move it aside to start a new log',
    });
  }
  return scanner;
}
