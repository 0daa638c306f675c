import { closeSync, openSync } from 'node:fs';
import { History } from '../history.js';
import type { AuditRecord } from '../types.js';
import { checkPath, ioError } from './files.js';
import { recover } from './recover.js';

/**
 * The checked records of a log's finished transactions. Takes no lock and changes nothing, so a writer may be at work.
 *
 * @example
 * ```js
 * import { openAuditLog, readAuditLog } from '@servicecut/audit-log/node';
 *
 * const log = openAuditLog('removals.log');
 * log.append([{ candidate: 'user', reason: 'delete', tier: 'memory', time: 0, derivatives: [], edges: [] }]);
 * console.log(readAuditLog('removals.log')[0].candidate); // => user
 * log.close();
 * ```
 */
export function readAuditLog(path: string): AuditRecord[] {
  checkPath(path);
  let fd: number | undefined;
  try {
    fd = openSync(path, 'r');
    const history = new History({});
    recover(fd, history);
    return history.snapshot();
  } catch (error) {
    throw ioError(error, path, 'read');
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}
