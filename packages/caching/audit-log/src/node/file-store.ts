// The file of a log: appends that are whole or absent, and rewrites that replace it in one step.
import { closeSync, constants, fchmodSync, fstatSync, openSync, rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { ServicecutError } from '@servicecut/errors';
import type { History } from '../history.js';
import type { Store } from '../log.js';
import { HEADER, type Line, sealLine, type Tip } from '../seal.js';
import { attempt, type Files, ioError, writeAll } from './files.js';
import { chunksFrom, recover } from './recover.js';

/** A rewrite costs two syncs, which is too much for less than this. */
const LEAST_WASTE_BYTES = 1 << 16;
const LINE_FEED: Uint8Array = Uint8Array.of(10);

export interface StoreSettings {
  /** The real path. The caller holds its lock. */
  readonly path: string;
  readonly files: Files;
  readonly history: History;
  readonly syncEach: boolean;
  readonly warn: (message: string) => void;
  readonly unlock: () => void;
}

function bytesOf(lines: readonly Line[]): Buffer {
  return Buffer.concat(lines.flatMap(({ hash, body }) => [Buffer.from(`{"hash":"${hash}",`), body, LINE_FEED]));
}

export class FileStore implements Store {
  tip: Tip;
  private fd: number;
  private size: number;
  /** Bytes that rewrites have taken off the front. Positions count them, and so never change. */
  private shed = 0;
  private droppedAtRewrite = 0;
  private retryAtSize = 0;
  /** The file may hold bytes past `size`. */
  private ragged: boolean;
  /** The file's name may not be on disk yet, and a record is no safer than that name. */
  private unsyncedName = true;
  private readonly draft: string;

  constructor(private readonly settings: StoreSettings) {
    const { path, files, history, warn } = settings;
    this.draft = join(dirname(path), `.${basename(path)}.draft`);
    this.fd = openSync(path, constants.O_RDWR);
    try {
      const { tip, bytes, wholeBytes } = recover(this.fd, history);
      this.tip = tip;
      this.size = wholeBytes;
      this.ragged = bytes > wholeBytes;
      this.settle();
      if (bytes > wholeBytes) warn(`dropped ${bytes - wholeBytes} bytes of an unfinished write`);
      if (this.size === 0) {
        writeAll(files, this.fd, Buffer.from(HEADER), 0);
        this.size = HEADER.length;
      }
      // A killed writer's last transaction may be in the page cache only, and `head` is about to name it.
      files.sync(this.fd);
      rmSync(this.draft, { force: true });
    } catch (error) {
      closeSync(this.fd);
      throw error;
    }
  }

  write(lines: readonly Line[]): number {
    const { files, path, syncEach } = this.settings;
    const bytes = bytesOf(lines);
    try {
      this.settle();
      this.ragged = true;
      writeAll(files, this.fd, bytes, this.size);
      if (syncEach) files.sync(this.fd);
      this.ragged = false;
    } catch (error) {
      attempt(() => this.settle());
      throw ioError(error, path, 'write');
    }
    const position = this.shed + this.size;
    const { sequence, hash } = lines[lines.length - 1];
    this.tip = { sequence, hash };
    this.size += bytes.length;
    return position;
  }

  /** Rewrites once half of the file is waste, so each byte is copied once on average. */
  tidy(): void {
    const waste = this.firstKeptByte() - HEADER.length;
    if (waste < LEAST_WASTE_BYTES || 2 * waste < this.size || this.size < this.retryAtSize) return;
    try {
      this.compact();
    } catch (error) {
      // A disk with no room for a copy may still have room for the record.
      this.retryAtSize = this.size * 1.25;
      if (!(error instanceof ServicecutError)) throw error;
      this.settings.warn(error.problem);
    }
  }

  compact(): void {
    const { history, path } = this.settings;
    history.expire();
    try {
      this.settle();
      if (history.dropped > this.droppedAtRewrite) this.rewrite();
      this.settle();
    } catch (error) {
      throw ioError(error, path, 'compact');
    }
  }

  close(): void {
    const { files, path, syncEach, unlock } = this.settings;
    try {
      this.settle();
      if (!syncEach) files.sync(this.fd);
    } catch (error) {
      throw ioError(error, path, 'close');
    } finally {
      attempt(() => closeSync(this.fd));
      unlock();
    }
  }

  private firstKeptByte(): number {
    const { oldest } = this.settings.history;
    return oldest ? oldest.position - this.shed : this.size;
  }

  /** Finishes what an earlier failure left undone. Nothing is written until it succeeds. */
  private settle(): void {
    const { files, path } = this.settings;
    if (this.ragged) {
      files.truncate(this.fd, this.size);
      files.sync(this.fd);
      this.ragged = false;
    }
    if (this.unsyncedName) files.syncFolder(dirname(path));
    this.unsyncedName = false;
  }

  private rewrite(): void {
    const { files, history, path } = this.settings;
    const from = this.firstKeptByte();
    const kept = history.oldest?.records[0] ?? { sequence: this.tip.sequence + 1, previous: this.tip.hash };
    // The note is a link of the chain, so the head vouches for where the file starts.
    const note = sealLine(this.tip, { first: kept.sequence, anchor: kept.previous });
    rmSync(this.draft, { force: true });
    const fd = openSync(this.draft, 'wx+', 0o600);
    let size = 0;
    const put = (bytes: Uint8Array): void => {
      writeAll(files, fd, bytes, size);
      size += bytes.length;
    };
    try {
      fchmodSync(fd, fstatSync(this.fd).mode & 0o777);
      put(Buffer.from(HEADER));
      for (const chunk of chunksFrom(this.fd, from)) put(chunk);
      put(bytesOf([note]));
      files.sync(fd);
      files.rename(this.draft, path);
    } catch (error) {
      attempt(() => closeSync(fd));
      attempt(() => rmSync(this.draft));
      throw error;
    }
    attempt(() => closeSync(this.fd));
    this.fd = fd;
    this.size = size;
    this.shed += from - HEADER.length;
    this.tip = { sequence: note.sequence, hash: note.hash };
    this.droppedAtRewrite = history.dropped;
    this.retryAtSize = 0;
    this.unsyncedName = true;
  }
}
