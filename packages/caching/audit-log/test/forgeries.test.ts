import { readFileSync, writeFileSync } from 'node:fs';
import { verifyAuditLog } from '@servicecut/audit-log';
import { openAuditLog } from '@servicecut/audit-log/node';
import { expect, test } from 'vitest';
import { failure, lineOf, newPath, thrownBy, transaction } from './samples.js';

/** A header and six records. With retention, the last four and a note. */
function honest(maxRecords = Infinity) {
  const path = newPath();
  const log = openAuditLog(path, { maxRecords });
  const heads = [0, 1, 2].map((n) => {
    log.append(transaction(n));
    return log.head;
  });
  log.compact();
  log.close();
  return { path, heads, head: log.head, lines: readFileSync(path, 'utf8').trimEnd().split('\n') };
}

const bytesOf = (lines) => Buffer.from(`${lines.join('\n')}\n`);
const redo = (lines, at, change) => lines.with(at, lineOf({ ...JSON.parse(lines.at(at)), ...change }));

test.each([
  ['the header removed', 'header', (lines) => lines.slice(1)],
  ['a blank line', 'syntax', (lines) => lines.toSpliced(3, 0, '')],
  ['a time that is text, rehashed', 'syntax', (lines) => redo(lines, 6, { time: 'noon' })],
  ['an extra field, rehashed', 'syntax', (lines) => redo(lines, 6, { note: 1 })],
  ['a reason edited', 'hash', (lines) => lines.with(3, lines[3].replace('delete', 'expire'))],
  ['a reason edited and rehashed', 'chain', (lines) => redo(lines, 3, { reason: 'expire' })],
  ['a transaction removed', 'sequence', (lines) => lines.toSpliced(3, 2)],
  ['a record repeated', 'sequence', (lines) => lines.toSpliced(3, 0, lines[2])],
  ['two records swapped', 'sequence', (lines) => lines.with(3, lines[4]).with(4, lines[3])],
  ['a transaction stretched', 'transaction', (lines) => redo(lines, 6, { remaining: 1 })],
  ['the front removed', 'front', (lines) => lines.toSpliced(1, 2)],
  ['more removed than retention noted', 'front', (lines) => lines.toSpliced(1, 2), 4],
  ['the note of retention removed', 'front', (lines) => lines.slice(0, -1), 4],
  ['a note with another anchor', 'front', (lines) => redo(lines, -1, { anchor: 'a'.repeat(64) }), 4],
])('%s breaks the rule %s, and the writer leaves the file alone', async (_, rule, forge, maxRecords = Infinity) => {
  const { path, lines } = honest(maxRecords);
  const forged = bytesOf(forge(lines));
  expect(await verifyAuditLog([forged])).toMatchObject({ accepted: false, rule });
  writeFileSync(path, forged);
  expect(thrownBy(() => openAuditLog(path))).toMatchObject(failure('rejected', { rule }));
  expect(readFileSync(path).equals(forged)).toBe(true);
});

test.each([
  ['the last transaction removed', (lines) => lines.slice(0, -2)],
  ['half of it removed', (lines) => lines.slice(0, -1)],
  ['the last record rewritten', (lines) => redo(lines, 6, { reason: 'expire' })],
])('%s is caught only by the rule head', async (_, forge) => {
  const { lines, head } = honest();
  expect((await verifyAuditLog([bytesOf(forge(lines))])).notProved[0]).toContain('head kept elsewhere');
  expect(await verifyAuditLog([bytesOf(forge(lines))], { head })).toMatchObject({ rule: 'head' });
});

test('a change to any one byte is caught without a head', async () => {
  const bytes = bytesOf(honest(4).lines);
  for (let at = 0; at < bytes.length; at++) {
    const forged = Buffer.from(bytes);
    forged[at] ^= 1;
    expect((await verifyAuditLog([forged])).accepted, `byte ${at}`).toBe(false);
  }
});

test('a damaged last line feed is not taken for a torn tail', async () => {
  expect(await verifyAuditLog([Buffer.from(`${honest().lines.join('\n')}x`)])).toMatchObject({ rule: 'syntax' });
});

test('lines are as the docs define them, and check in chunks of one byte', async () => {
  const { lines, head } = honest(4);
  expect(lines.slice(1).map((line) => lineOf(JSON.parse(line)))).toEqual(lines.slice(1));
  const chunks = Array.from(bytesOf(lines), (byte) => Uint8Array.of(byte));
  expect(await verifyAuditLog(chunks, { head })).toMatchObject({ accepted: true, records: 4, head, tornBytes: 0 });
});

test('an older head vouches only for what it covers', async () => {
  const { lines, heads } = honest(2);
  const check = (head) => verifyAuditLog([bytesOf(lines)], { head, allowLaterRetention: true });
  expect((await check(heads[2])).notProved.join()).toMatch(/after sequence 6.*retention is genuine/);
  expect((await check(heads[1])).proved).toContain('It continues from the given head.');
  expect((await check(heads[0])).reason).toContain('older than retention');
});

test('a later version is not called a forgery', async () => {
  const later = Buffer.from('{"format":"servicecut-audit-log","version":2}\n');
  await expect(verifyAuditLog([later])).rejects.toMatchObject(failure('bad-input'));
});
