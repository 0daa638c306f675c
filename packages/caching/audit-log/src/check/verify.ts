import { badArgument, quote, ServicecutError } from '@servicecut/errors';
import { checkObject } from '@servicecut/errors/internal';
import { isHash, reject } from './line.js';
import { Scanner } from './scanner.js';

/** What a log proves and what it leaves open, in sentences, or the rule that it breaks. */
export type AuditVerdict =
  | { accepted: true; proved: string[]; notProved: string[]; records: number; head: string; tornBytes: number }
  | { accepted: false; rule: string; reason: string };

/** `vouched` is the sequence at which the given head was found. */
function describe({ records, tip, base, note, bytes, wholeBytes }: Scanner, vouched: number | undefined): AuditVerdict {
  const tornBytes = bytes - wholeBytes;
  const proved = [
    `One unbroken chain holds ${records} ${records === 1 ? 'record' : 'records'}, and ends at ${tip.hash}.`,
  ];
  const notProved: string[] = [];
  if (note) {
    proved.push(`It starts at sequence ${note.first}, as its last note of retention says.`);
    notProved.push('What the dropped records said, or that they were due to be dropped.');
  } else proved.push('It starts at the beginning of the chain.');
  if (vouched === undefined) {
    notProved.push(
      'That the end was not cut off, or the chain rewritten with new hashes. That takes a head kept elsewhere.',
    );
  } else if (vouched === tip.sequence) {
    proved.push('It ends at the given head, so nothing up to that head was cut off or rewritten.');
  } else {
    if (vouched > base.sequence) proved.push(`The records up to sequence ${vouched} are those of the given head.`);
    else proved.push('It continues from the given head.');
    notProved.push(
      `That nothing after sequence ${vouched} was cut off or rewritten: the given head is older than the end.`,
    );
    if (note && note.sequence > vouched)
      notProved.push('That the note of retention is genuine: it is newer than the given head.');
  }
  if (tornBytes > 0) {
    notProved.push(
      `Anything about the last ${tornBytes} bytes: an unfinished transaction, as a crash or a cut leaves.`,
    );
  }
  notProved.push('Who wrote the log, or that the cache recorded every removal truthfully.');
  return { accepted: true, proved, notProved, records, head: tip.hash, tornBytes };
}

/**
 * Checks the bytes of a log file as they stream by. With `head`, the chain must also end at or pass through that hash.
 * Throws for a malformed `head` or a later version of the format.
 */
export async function verifyAuditLog(
  chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  options: { readonly head?: string } = {},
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
  let vouched: number | undefined;
  const scanner = new Scanner({
    onCommit({ hash, sequence }): void {
      if (hash === head) vouched = sequence;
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
    if (scanner.base.hash === head) vouched = scanner.base.sequence;
    if (head !== undefined && vouched === undefined) {
      const causes = `it was cut short or rewritten, or the head is another log's${scanner.note ? ' or older than retention' : ''}`;
      reject('head', `no transaction of the log ends at the given head: ${causes}`);
    }
    return describe(scanner, vouched);
  } catch (error) {
    if (!(error instanceof ServicecutError) || error.rule === undefined) throw error;
    return { accepted: false, rule: error.rule, reason: error.message };
  }
}
