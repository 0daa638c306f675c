import { basename, dirname } from 'node:path';
import { ServicecutError } from '@servicecut/errors';
import { takeLock } from '@servicecut/file-lock';

/** Takes the lock of a log, given its real path, and returns the way to release it. */
export function lockLog(path: string): () => void {
  return takeLock(dirname(path), {
    prefix: `.${basename(path)}.writer-`,
    otherHostsAre: 'alive',
    refusal: ({ pid, host, file }) =>
      new ServicecutError('unavailable', `process ${pid} on ${host} is writing this log`, {
        fix: `Give each writer its own log, or remove ${file} if that process is gone`,
      }),
  });
}
