import { readFileSync } from 'node:fs';
import { verifyAuditLog } from '@servicecut/audit-log';
import { openAuditLog } from '@servicecut/audit-log/node';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { entry, lineOf, newPath, transaction } from './samples.js';

const ZEROS = '0'.repeat(64);
const RECORD = 0;

/** Every line ever written: a record for RECORD, and for any other step a note that keeps from that sequence on. */
function chainOf(steps) {
  const chain = [];
  for (const first of steps) {
    const link = { sequence: chain.length + 1, previous: chain.at(-1)?.hash ?? ZEROS };
    const rest = first ? { first, anchor: (chain[first - 1] ?? link).previous } : { remaining: 0, ...entry('key') };
    chain.push(JSON.parse(lineOf({ ...link, ...rest })));
  }
  return chain;
}

/** The lines that the last note keeps. */
const keptOf = (chain) => chain.slice((chain.findLast((line) => line.first)?.first ?? 1) - 1);
const fileOf = (lines) => [
  Buffer.from(['{"format":"servicecut-audit-log","version":1}', ...lines.map(lineOf), ''].join('\n')),
];
const FOUR = Array(4).fill(RECORD);

test.each([
  ['one record erased', [...FOUR, 2], 4, [1, 1], 'the records at sequence 1'],
  ['some erased', [...FOUR, 4], 4, [1, 3], 'the records at sequences 1 to 3'],
  ["the head's own record erased", [...FOUR, 5], 4, [1, 4], 'all the records up to the given head'],
  ['erasure by two notes, with records after', [...FOUR, 3, RECORD, 3, RECORD], 4, [1, 2], 'sequences 1 to 2'],
  ['more erased than the note at the head dropped', [...FOUR, 3, 5], 5, [3, 4], 'sequences 3 to 4'],
  ['the note under the head erased too', [RECORD, RECORD, 2, RECORD, RECORD, 5], 5, [1, 4], 'sequences 1 to 4'],
])('%s is rejected, or listed if allowed', async (_, steps, at, [first, last], words) => {
  const chain = chainOf(steps);
  const [file, head] = [fileOf(keptOf(chain)), chain[at - 1].hash];
  const { rule, reason } = await verifyAuditLog(file, { head });
  expect(rule).toBe('retention');
  expect(reason).toMatch(new RegExp(`${words} .*are missing.*allowLaterRetention`));
  const allowed = await verifyAuditLog(file, { head, allowLaterRetention: true });
  expect(allowed.unvouchedDrop).toEqual({ first, last });
  expect(allowed.notProved[0]).toMatch(new RegExp(`${words}.*the log's own word`));
});

test('a note cannot hide an erasure by renumbering the chain', async () => {
  const head = chainOf(FOUR)[3].hash;
  const check = (sequence, previous, options) =>
    verifyAuditLog(fileOf([{ sequence, previous, first: sequence, anchor: previous }]), options);
  expect(await check(1, head, { head, allowLaterRetention: true })).toMatchObject({ rule: 'front' });
  expect(await check(5, ZEROS)).toMatchObject({ rule: 'front' });
  expect(await check(2, head, { head })).toMatchObject({
    rule: 'retention',
    reason: expect.stringContaining("all the records up to the given head (sequence 1, by the log's own count)"),
  });
});

test('honest retention needs the option only with a head from before it', async () => {
  const path = newPath();
  const log = openAuditLog(path, { maxRecords: 4 });
  for (const n of [0, 1, 2]) log.append(transaction(n));
  const before = log.head;
  log.compact();
  log.close();
  const check = (options) => verifyAuditLog([readFileSync(path)], options);
  const listed = { accepted: true, unvouchedDrop: { first: 1, last: 2 } };
  expect(await check({ head: before })).toMatchObject({ rule: 'retention' });
  expect(await check({ head: before, allowLaterRetention: true })).toMatchObject(listed);
  expect(await check()).toMatchObject(listed);
  const current = await check({ head: log.head });
  expect(current.accepted).toBe(true);
  expect(current).not.toHaveProperty('unvouchedDrop');
});

test('whatever notes follow a head, a line that it had is never lost in silence', async () => {
  const step = fc.oneof(fc.constant(RECORD), fc.integer({ min: 1, max: 12 }));
  const seen = new Set();
  await fc.assert(
    fc.asyncProperty(fc.array(step, { minLength: 1, maxLength: 12 }), fc.nat(), async (steps, pick) => {
      const chain = chainOf(steps.map((first, at) => Math.min(first, at + 1)));
      const then = chain.slice(0, 1 + (pick % chain.length));
      const [head, kept] = [then.at(-1).hash, keptOf(chain)];
      const lost = keptOf(then).filter((line) => !kept.includes(line));
      const isTied = kept.some((line) => line.hash === head || line.previous === head);
      const rule = isTied ? (lost.length > 0 ? 'retention' : undefined) : 'head';
      seen.add(rule);
      expect((await verifyAuditLog(fileOf(kept), { head })).rule).toBe(rule);
      const allowed = await verifyAuditLog(fileOf(kept), { head, allowLaterRetention: true });
      expect(allowed.accepted).toBe(isTied);
      if (rule !== 'retention') return void expect(allowed.unvouchedDrop).toBeUndefined();
      const showsOldStart = kept.some((line) => line.first && then.includes(line));
      expect(allowed.unvouchedDrop).toEqual({
        first: showsOldStart ? lost[0].sequence : 1,
        last: lost.at(-1).sequence,
      });
    }),
  );
  expect(seen).toEqual(new Set(['head', 'retention', undefined]));
});
