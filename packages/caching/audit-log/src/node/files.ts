// The calls that change what is on disk, gathered so that tests can make each one fail.
import { closeSync, fsyncSync, ftruncateSync, openSync, renameSync, writeSync } from 'node:fs';
import { badArgument, ServicecutError } from '@servicecut/errors';

export interface Files {
  /** May write less than it is given. */
  write(fd: number, bytes: Uint8Array, position: number): number;
  sync(fd: number): void;
  syncFolder(path: string): void;
  truncate(fd: number, size: number): void;
  rename(from: string, to: string): void;
}

export const REAL_FILES: Files = {
  write: (fd, bytes, position) => writeSync(fd, bytes, 0, Math.min(bytes.length, 2 ** 30), position),
  sync: fsyncSync,
  syncFolder(path: string): void {
    // Windows cannot sync a folder.
    if (process.platform === 'win32') return;
    const fd = openSync(path, 'r');
    try {
      fsyncSync(fd);
    } finally {
      closeSync(fd);
    }
  },
  truncate: ftruncateSync,
  rename: renameSync,
};

export function checkPath(path: unknown): void {
  if (typeof path !== 'string' && !(path instanceof URL)) throw badArgument('path', 'the path of a file', path);
}

export function writeAll(files: Files, fd: number, bytes: Uint8Array, position: number): void {
  for (let done = 0; done < bytes.length; ) {
    const written = files.write(fd, bytes.subarray(done), position + done);
    if (written <= 0) throw new Error('the disk accepts no more bytes');
    done += written;
  }
}

/** Clean-up whose failure must not hide the error that called for it. */
export function attempt(action: () => void): void {
  try {
    action();
  } catch {}
}

export function ioError(error: unknown, path: string, doing: string): ServicecutError {
  if (error instanceof ServicecutError) return error.within(path);
  const { code, message } = error as NodeJS.ErrnoException;
  const full = code === 'ENOSPC' || code === 'EDQUOT' || code === 'EFBIG';
  return new ServicecutError('io', `could not ${doing} the audit log (${message})`, {
    place: path,
    fix: full ? 'Free some space, or keep fewer records' : 'Check the path, its permissions and the disk',
    cause: error,
  });
}
