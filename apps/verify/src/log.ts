import { createReadStream } from 'node:fs';
import { pipeline, type Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { verifyAuditLog } from '@servicecut/audit-log';
import { ServicecutError } from '@servicecut/errors';
import { explainIoError } from '@servicecut/formats/node';
import type { Outcome, VerifyFlags } from './outcome.js';
import { isGzip } from './sniff.js';

async function* bytesAt(path: string, sample?: Uint8Array): AsyncGenerator<Uint8Array> {
  const stored: Readable = path === '-' ? process.stdin : createReadStream(path);
  // A failed pipeline fails the iteration too.
  yield* sample && isGzip(sample) ? pipeline(stored, createGunzip(), () => {}) : stored;
}

export async function verifyLogAt(path: string, flags: VerifyFlags, sample?: Uint8Array): Promise<Outcome> {
  const place = path === '-' ? 'standard input' : path;
  try {
    const { head, allowLaterRetention } = flags;
    const verdict = await verifyAuditLog(bytesAt(path, sample), { head, allowLaterRetention });
    // The library names its option, which here is a flag.
    if (!verdict.accepted) verdict.reason = verdict.reason.replace('allowLaterRetention', '--allow-later-retention');
    return { verdict };
  } catch (error) {
    if (error instanceof ServicecutError) throw error.within(error.code === 'bad-argument' ? '--head' : place);
    if (!(error as NodeJS.ErrnoException).code?.startsWith('Z_')) throw explainIoError(error, place);
    throw new ServicecutError('bad-input', 'the gzip data is damaged or cut off', {
      place,
      fix: 'Copy or compress the file again',
      cause: error,
    });
  }
}
