import { closeSync, openSync, realpathSync, statSync } from 'node:fs';
import { badArgument, ServicecutError } from '@servicecut/errors';
import { checkCallback, checkObject } from '@servicecut/errors/internal';
import { History } from '../history.js';
import { Log } from '../log.js';
import type { AuditLog, AuditLogOptions } from '../types.js';
import { FileStore } from './file-store.js';
import { checkPath, type Files, ioError, REAL_FILES } from './files.js';
import { lockLog } from './lock.js';

/** Settings of a log in a file. */
export interface FileAuditLogOptions extends AuditLogOptions {
  /**
   * With `transaction`, the default, `append` returns once the disk has the records.
   * With `close` they survive the death of the process, but not a power cut before `close`.
   */
  readonly fsync?: 'transaction' | 'close';
  /** Hears of a torn tail that was dropped, and of a compaction that failed and will be tried again. */
  readonly onWarning?: (message: string) => void;
}

/** A log in a file. */
export interface FileAuditLog extends AuditLog {
  /** Erases from the file now what retention has dropped. If there is any, the head moves. */
  compact(): void;
}

class FileLog extends Log implements FileAuditLog {
  readonly #store: FileStore;

  constructor(store: FileStore, history: History, options: AuditLogOptions) {
    super(store, history, options);
    this.#store = store;
  }

  compact(): void {
    this.requireOpen();
    this.#store.compact();
  }
}

/** Creates the file if need be. Links are followed, so that every name for it meets the same lock. */
function locate(path: string): string {
  if (statSync(path, { throwIfNoEntry: false })?.isFile() === false) {
    throw new ServicecutError('io', 'this is not a regular file', { fix: 'Name a file' });
  }
  // Keys can be sensitive, so a new log is its owner's alone.
  closeSync(openSync(path, 'a', 0o600));
  return realpathSync(path);
}

export function openThrough(files: Files, path: string, options: FileAuditLogOptions = {}): FileAuditLog {
  checkPath(path);
  checkObject('options', options);
  const { fsync = 'transaction', onWarning } = options;
  checkCallback('onWarning', onWarning);
  if (fsync !== 'transaction' && fsync !== 'close') {
    throw badArgument('fsync', '"transaction" or "close"', fsync);
  }
  const history = new History(options);
  const warn = (message: string): void => onWarning?.(`${path}: ${message}`);
  let unlock: (() => void) | undefined;
  try {
    const real = locate(path);
    unlock = lockLog(real);
    const store = new FileStore({ path: real, files, history, syncEach: fsync === 'transaction', warn, unlock });
    return new FileLog(store, history, options);
  } catch (error) {
    unlock?.();
    throw ioError(error, path, 'open');
  }
}

/**
 * Opens or creates a log as its only writer, and drops a torn tail. Keeps every record unless retention is set.
 * Throws `unavailable` if another writer has it, and `rejected`, changing nothing, if it is damaged.
 *
 * @example
 * ```js
 * import { openAuditLog } from '@servicecut/audit-log/node';
 *
 * const log = openAuditLog('removals.log', { fsync: 'close' });
 * log.append([{ candidate: 'user', reason: 'delete', tier: 'memory', time: 0, derivatives: [], edges: [] }]);
 * console.log(log.why('user').reason); // => delete
 * log.close();
 * ```
 */
export function openAuditLog(path: string, options: FileAuditLogOptions = {}): FileAuditLog {
  return openThrough(REAL_FILES, path, options);
}
