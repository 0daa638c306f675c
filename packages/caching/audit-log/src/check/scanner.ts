// Follows the chain through a stream of bytes, holding one line at a time.
import { GENESIS } from '../hash.js';
import type { AuditRecord } from '../types.js';
import { checkHeader, checkTornLine, type RetentionNote, readLine, reject } from './line.js';

const LINE_FEED = 10;
const MOST_LINE_BYTES = 2 ** 28;

export interface Link {
  readonly sequence: number;
  readonly hash: string;
}

export interface Listener {
  /** A record whose transaction may yet turn out to be torn. */
  onRecord?(record: AuditRecord): void;
  /** The end of a transaction or a note, which began at byte `start`. */
  onCommit?(tip: Link, start: number): void;
}

export class Scanner {
  /** The end of the last whole transaction or note. */
  tip: Link = { sequence: 0, hash: GENESIS };
  /** What comes just before the first line. */
  base: Link = this.tip;
  note: RetentionNote | undefined;
  records = 0;
  /** Bytes up to `tip`, which is 0 until the header is whole. */
  wholeBytes = 0;
  bytes = 0;
  private line = 1;
  private last: Link | undefined;
  private owed = 0;
  private uncommitted = 0;
  private readonly pieces: Uint8Array[] = [];
  private lineStart = 0;

  constructor(private readonly listener: Listener) {}

  push(chunk: Uint8Array): void {
    for (let from = 0; from < chunk.length; ) {
      const feed = chunk.indexOf(LINE_FEED, from);
      const to = feed < 0 ? chunk.length : feed + 1;
      this.bytes += to - from;
      if (this.bytes - this.lineStart > MOST_LINE_BYTES) reject('syntax', `line ${this.line} is longer than 256 MiB`);
      // The caller may reuse its buffer, so an unfinished line is copied.
      if (feed < 0) this.pieces.push(new Uint8Array(chunk.subarray(from)));
      else this.take(this.joined(chunk.subarray(from, feed)));
      from = to;
    }
  }

  finish(): void {
    if (this.pieces.length > 0) checkTornLine(this.joined(new Uint8Array(0)), this.line);
    const { first, anchor } = this.note ?? { first: 1, anchor: GENESIS };
    const actual = this.base.sequence + 1;
    if (actual !== first) {
      const cause = this.note ? `retention kept everything from ${first}` : 'no retention is recorded';
      reject('front', `the log starts at sequence ${actual}, but ${cause}`);
    }
    if (this.base.hash !== anchor) reject('front', 'line 2 does not follow from the recorded start of the chain');
    // Otherwise a note could renumber the chain, and so hide that anything was dropped.
    if ((first === 1) !== (anchor === GENESIS))
      reject('front', 'a chain starts from 64 zeros at sequence 1, and only there');
  }

  private joined(end: Uint8Array): Uint8Array {
    if (this.pieces.length === 0) return end;
    const pieces = [...this.pieces.splice(0), end];
    const whole = new Uint8Array(pieces.reduce((sum, piece) => sum + piece.length, 0));
    let at = 0;
    for (const piece of pieces) {
      whole.set(piece, at);
      at += piece.length;
    }
    return whole;
  }

  private take(bytes: Uint8Array): void {
    if (this.line === 1) {
      checkHeader(bytes);
      this.wholeBytes = this.bytes;
    } else this.follow(readLine(bytes, this.line));
    this.line++;
    this.lineStart = this.bytes;
  }

  private follow(item: AuditRecord | RetentionNote): void {
    const { sequence, previous, hash } = item;
    if (!this.last) this.last = this.base = { sequence: sequence - 1, hash: previous };
    if (sequence !== this.last.sequence + 1) {
      reject('sequence', `line ${this.line} has sequence ${sequence} where ${this.last.sequence + 1} is due`);
    }
    if (previous !== this.last.hash) reject('chain', `line ${this.line} does not follow from the line before it`);
    const isNote = 'anchor' in item;
    if (this.owed > 0 && (isNote || item.remaining !== this.owed - 1)) {
      reject('transaction', `line ${this.line} interrupts a transaction`);
    }
    this.last = { sequence, hash };
    if (isNote) this.note = item;
    else {
      this.owed = item.remaining;
      this.uncommitted++;
      this.listener.onRecord?.(item);
    }
    if (this.owed > 0) return;
    this.tip = this.last;
    this.records += this.uncommitted;
    this.uncommitted = 0;
    this.listener.onCommit?.(this.tip, this.wholeBytes);
    this.wholeBytes = this.bytes;
  }
}
