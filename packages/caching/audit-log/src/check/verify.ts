import { badArgument, quote, ServicecutError } from '@servicecut/errors';
import { checkObject } from '@servicecut/errors/internal';
import { isHash, reject } from './line.js';
import { nameDrop, rejectDrop, type Span, unvouchedDrop, type Vouched } from './retention.js';
import { Scanner } from './scanner.js';

/** What a log proves and what it leaves open, in sentences, or the rule that it breaks. */
export type AuditVerdict =
  | {
      accepted: true;
      proved: string[];
      notProved: string[];
      records: number;
      head: string;
      tornBytes: number;
      /** The sequences, both included, that are gone on nothing but the log's own word. Absent if there are none. */
      unvouchedDrop?: { first: number; last: number };
    }
  | { accepted: false; rule: string; reason: string };

function describe(scanner: Scanner, vouched: Vouched | undefined, drop: Span | undefined): AuditVerdict {
  const { records, tip, base, note, bytes, wholeBytes } = scanner;
  const tornBytes = bytes - wholeBytes;
  const proved = [
    `One unbroken chain holds ${records} ${records === 1 ? 'record' : 'records'}, and ends at ${tip.hash}.`,
  ];
  const notProved: string[] = [];
  if (drop) {
    notProved.push(
      `That retention dropped ${nameDrop(drop, vouched)}: they are gone on nothing but the log's own word.`,
    );
  }
  if (note) {
    proved.push(`It starts at sequence ${note.first}, as its last note of retention says.`);
    notProved.push('What the dropped records said, or that they were due to be dropped.');
  } else proved.push('It starts at the beginning of the chain.');
  if (vouched === undefined) {
    notProved.push(
      'That the end was not cut off, or the chain rewritten with new hashes. That takes a head kept elsewhere.',
    );
  } else if (vouched.sequence === tip.sequence) {
    proved.push('It ends at the given head, so nothing up to that head was cut off or rewritten.');
  } else {
    if (vouched.sequence > base.sequence) {
      proved.push(`The records that it holds up to sequence ${vouched.sequence} are those of the given head.`);
    } else proved.push('It continues from the given head.');
    notProved.push(
      `That nothing after sequence ${vouched.sequence} was cut off or rewritten: the given head is older than the end.`,
    );
    if (note && note.sequence > vouched.sequence)
      notProved.push('That the note of retention is genuine: it is newer than the given head.');
  }
  if (tornBytes > 0) {
    notProved.push(
      `Anything about the last ${tornBytes} bytes: an unfinished transaction, as a crash or a cut leaves.`,
    );
  }
  notProved.push('Who wrote the log, or that the cache recorded every removal truthfully.');
  return {
    accepted: true,
    proved,
    notProved,
    records,
    head: tip.hash,
    tornBytes,
    ...(drop && { unvouchedDrop: drop }),
  };
}

/**
 * Checks the bytes of a log file as they stream by. With `head`, the chain must also end at or pass through that hash,
 * and a note of retention newer than the head may drop nothing under it, unless `allowLaterRetention` is set.
 * Throws for a malformed `head` or a later version of the format.
 *
 * @example
 * ```js
 * import { readFileSync } from 'node:fs';
 * import { verifyAuditLog } from '@servicecut/audit-log';
 * import { openAuditLog } from '@servicecut/audit-log/node';
 *
 * const log = openAuditLog('removals.log');
 * log.append([{ candidate: 'user', reason: 'delete', tier: 'memory', time: 0, derivatives: [], edges: [] }]);
 * log.close();
 * const verdict = await verifyAuditLog([readFileSync('removals.log')], { head: log.head });
 * console.log(verdict.accepted); // => true
 * ```
 */
export async function verifyAuditLog(
  chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  options: { readonly head?: string; readonly allowLaterRetention?: boolean } = {},
): Promise<AuditVerdict> {
  if (typeof chunks !== 'object' || !chunks || !(Symbol.iterator in chunks || Symbol.asyncIterator in chunks)) {
    throw badArgument('the log', 'a list or stream of chunks of bytes', chunks);
  }
  // A head passed in place of the options would go unchecked.
  checkObject('options', options);
  const head = options.head === undefined ? undefined : String(options.head).toLowerCase();
  if (head !== undefined && !isHash(head)) {
    throw new ServicecutError('bad-argument', `the head must be 64 hexadecimal digits, not ${quote(options.head)}`);
  }
  const { allowLaterRetention = false } = options;
  if (typeof allowLaterRetention !== 'boolean')
    throw badArgument('allowLaterRetention', 'true or false', allowLaterRetention);
  let vouched: Vouched | undefined;
  const scanner: Scanner = new Scanner({
    onCommit({ hash, sequence }): void {
      if (hash === head) vouched = { sequence, first: scanner.note?.first ?? 1 };
    },
  });
  try {
    for await (const chunk of chunks) {
      if (!(chunk instanceof Uint8Array)) {
        throw new ServicecutError('bad-argument', `the log must come as chunks of bytes, not ${quote(chunk)}`);
      }
      scanner.push(chunk);
    }
    scanner.finish();
    if (scanner.wholeBytes === 0) reject('header', 'the log ends before its header does');
    if (scanner.base.hash === head) vouched = { sequence: scanner.base.sequence, first: 1 };
    if (head !== undefined && vouched === undefined) {
      const causes = "it was cut short or rewritten, or the head is another log's";
      const older = scanner.note
        ? ` or older than retention. Everything before sequence ${scanner.base.sequence + 1} is missing, and allowLaterRetention cannot excuse that when nothing ties the rest to the head`
        : '';
      reject('head', `no transaction of the log ends at the given head: ${causes}${older}`);
    }
    const drop = unvouchedDrop(scanner.base.sequence + 1, vouched);
    if (drop && vouched && !allowLaterRetention) rejectDrop(drop, vouched);
    return describe(scanner, vouched, drop);
  } catch (error) {
    if (!(error instanceof ServicecutError) || error.rule === undefined) throw error;
    return { accepted: false, rule: error.rule, reason: error.message };
  }
}
