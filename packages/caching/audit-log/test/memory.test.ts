import { createAuditLog, reconcileLogs } from '@servicecut/audit-log';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { entriesOf, entry, failure, thrownBy } from './samples.js';

const KEYS = ['', 'a', 'b\n', '\ud800', '\ud801', '__proto__'];
const key = fc.constantFrom(...KEYS);
const anyEntry = fc.record({
  candidate: key,
  reason: fc.constantFrom('delete', 'evict'),
  tier: fc.constantFrom('memory', 'slow'),
  time: fc.nat(99),
  derivatives: fc.array(key, { maxLength: 4 }),
  edges: fc.array(fc.tuple(key, key), { maxLength: 9 }),
});
const transactions = fc.array(fc.array(anyEntry, { minLength: 1, maxLength: 3 }), { maxLength: 8 });

function distance(edges, from, to) {
  let level = [from];
  for (let steps = 0; steps < KEYS.length; steps++) {
    if (level.includes(to)) return steps;
    level = edges.filter(([parent]) => level.includes(parent)).map(([, child]) => child);
  }
  return 0;
}

test('why agrees with a scan of what retention keeps', () => {
  fc.assert(
    fc.property(transactions, fc.integer({ min: 1, max: 12 }), (all, maxRecords) => {
      const log = createAuditLog({ maxRecords });
      const kept = [];
      for (const transaction of all) {
        log.append(transaction);
        kept.push(transaction);
        while (kept.length > 1 && kept.flat().length > maxRecords) kept.shift();
        for (const key of KEYS) {
          const names = (entry) => entry.candidate === key || entry.derivatives.includes(key);
          const found = kept.findLast((entries) => entries.some(names));
          const why = log.why(key);
          expect(why === undefined).toBe(found === undefined);
          if (!found) continue;
          const { candidate, reason, tier, time } = found.findLast(names);
          expect(why).toMatchObject({ candidate, reason, tier, time, cascade: key !== candidate, redacted: false });
          const edges = found.filter((entry) => entry.candidate === candidate).flatMap((entry) => entry.edges);
          expect(why.chain).toHaveLength(distance(edges, candidate, key));
          why.chain.forEach((edge, at) => {
            expect(edges).toContainEqual(edge);
            expect(edge).toEqual([why.chain[at - 1]?.[1] ?? candidate, why.chain[at + 1]?.[0] ?? key]);
          });
        }
      }
      expect(entriesOf(log.records())).toEqual(kept.flat());
    }),
  );
});

test('an answer never names a key that its reader may not see', () => {
  fc.assert(
    fc.property(transactions, fc.subarray(KEYS), (all, allowed) => {
      const [open, guarded] = [createAuditLog(), createAuditLog({ canRead: (reader, key) => reader.includes(key) })];
      for (const log of [open, guarded]) for (const transaction of all) log.append(transaction);
      for (const key of KEYS) {
        const [full, seen] = [open.why(key), guarded.why(key, allowed)];
        expect(seen !== undefined).toBe(full !== undefined && allowed.includes(key));
        if (!seen) continue;
        const hidden = (why) => [why.candidate ?? key, ...why.chain.flat()].filter((name) => !allowed.includes(name));
        expect(hidden(seen)).toEqual([]);
        expect(seen.redacted).toBe(hidden(full).length > 0);
        if (!seen.redacted) expect(seen).toEqual(full);
      }
    }),
  );
});

test.each([
  ['no reader', () => true, undefined],
  ['a null reader', () => true, null],
  ['a rule that returns a promise', async () => false, 'ann'],
])('%s means no access', (_, canRead, reader) => {
  const log = createAuditLog({ canRead });
  log.append([entry('a')]);
  expect(log.why('a', reader)).toBeUndefined();
});

test('a chain of 300,000 keys is followed across its slices', () => {
  const log = createAuditLog();
  const slices = Array.from({ length: 300 }, (_, slice) => {
    const edges = Array.from({ length: 1000 }, (_, at) => [`${slice * 1000 + at}`, `${slice * 1000 + at + 1}`]);
    return { ...entry('0'), edges, derivatives: edges.map(([, child]) => child) };
  });
  log.append(slices.reverse());
  expect(log.why('300000').chain.length).toBe(300_000);
});

test('retention goes by age, by keys, and by default by count', () => {
  let now = 1000;
  const aged = createAuditLog({ maxAgeMs: 50, now: () => now });
  aged.append([entry('old', [], 1000)]);
  aged.append([entry('new', [], 1001)]);
  now = 1051;
  expect([aged.why('old'), aged.why('new').time]).toEqual([undefined, 1001]);
  now = 1052;
  expect([...aged.records()]).toEqual([]);
  aged.append([entry('again', [], now)]);
  expect([...aged.records()]).toMatchObject([{ sequence: 3, hash: aged.head }]);

  const narrow = createAuditLog({ maxKeys: 3 });
  for (const each of [entry('a'), entry('b', ['c']), entry('d')]) narrow.append([each]);
  expect([...narrow.records()].map((record) => record.candidate)).toEqual(['b', 'd']);

  const plain = createAuditLog();
  for (let n = 0; n <= 10_000; n++) plain.append([entry(`${n}`)]);
  expect([plain.why('0'), plain.why('1').sequence]).toEqual([undefined, 2]);
});

test.each([{ time: Number.NaN }, { candidate: 1 }, { derivatives: new Array(1) }, { edges: [['a']] }, { edges: null }])(
  'an entry with %j spoils its whole transaction',
  (fault) => {
    const log = createAuditLog();
    const error = thrownBy(() => log.append([entry('good'), { ...entry('bad'), ...fault }]));
    expect(error).toMatchObject(failure('bad-argument'));
    expect([log.why('good'), log.head]).toEqual([undefined, '0'.repeat(64)]);
  },
);

test.each([{ maxRecords: 0 }, { maxKeys: 1.5 }, { maxAgeMs: Number.NaN }, { canRead: null }])(
  '%j is refused',
  (options) => {
    expect(thrownBy(() => createAuditLog(options))).toMatchObject(failure('bad-argument'));
  },
);

test('a record cannot be changed through the lists given or returned, or added after close', () => {
  const log = createAuditLog();
  const given = entry('a', ['b']);
  log.append([given]);
  given.edges[0][1] = 'c';
  expect(() => [...log.records()][0].edges[0].reverse()).toThrow(TypeError);
  log.close();
  expect(log.why('b').chain).toEqual([['a', 'b']]);
  expect(thrownBy(() => log.append([given]))).toMatchObject(failure('bad-argument'));
});

test('logs reconcile by lineage, whatever their clocks say', () => {
  const [east, west] = [createAuditLog(), createAuditLog()];
  east.append([entry('row', ['page'], 900), entry('row', ['feed'], 900)]);
  west.append([entry('page', ['thumb'], 5)]);
  const merged = reconcileLogs({ west: west.records(), east: east.records() });
  expect(merged).toEqual(reconcileLogs({ east: [...east.records()].reverse(), west: west.records() }));
  expect(merged).toMatchObject([
    { candidate: 'page', causedBy: ['row'], nodes: [{ sequences: [], unrecorded: ['thumb'] }, { unrecorded: [] }] },
    {
      candidate: 'row',
      causedBy: [],
      derivatives: ['feed', 'page'],
      edges: entry('row', ['feed', 'page']).edges,
      nodes: [
        { node: 'east', sequences: [1, 2], unrecorded: [] },
        { node: 'west', sequences: [], unrecorded: ['feed', 'row'] },
      ],
    },
  ]);
});
