import { fstatSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { verifyAuditLog } from '@servicecut/audit-log';
import { readAuditLog } from '@servicecut/audit-log/node';
import { expect, test } from 'vitest';
import { REAL_FILES } from '../src/node/files.js';
import { openThrough } from '../src/node/open.js';
import { entriesOf, failure, newPath, thrownBy, transaction } from './samples.js';

/** Real syncs only slow these tests down: no power is cut. */
const QUICK = { ...REAL_FILES, sync() {}, syncFolder() {} };
const systemError = (code) => Object.assign(new Error(code), { code });

function watched(before) {
  const wrap = ([name, call]) => [
    name,
    (...args) => {
      before(name, args);
      return call(...args);
    },
  ];
  return Object.fromEntries(Object.entries(QUICK).map(wrap));
}

test.each([
  ['alone', 1],
  ['with the next', 2],
  ['with the next three', 4],
  ['with all that follow', Infinity],
])('the Nth write, sync or rename fails %s, for every N, and nothing acknowledged is lost', async (_, run) => {
  const failed = new Set();
  // Ends after the first run that makes too few calls to meet its fault.
  for (let n = 1, calls = Infinity; n <= calls + 1; n++) {
    calls = 0;
    const files = watched((name, [fd, bytes, position]) => {
      if (++calls < n || calls >= n + run) return;
      failed.add(name);
      if (name === 'write') QUICK.write(fd, bytes.subarray(0, bytes.length * 0.75), position);
      throw systemError('EIO');
    });
    const succeeds = (action) => {
      const error = thrownBy(action);
      if (error) expect(error).toMatchObject(failure('io'));
      return !error;
    };
    const [path, options] = [newPath(), { maxRecords: 4 }];
    const acknowledged = [];
    let log: ReturnType<typeof openThrough>;
    if (succeeds(() => (log = openThrough(files, path, options)))) {
      for (let step = 0; step < 6; step++) {
        if (succeeds(() => log.append(transaction(step)))) acknowledged.push(...transaction(step));
        else expect(log.why(`k${step}`)).toBeUndefined();
        if (step % 2 === 0) succeeds(() => log.compact());
        expect(entriesOf(log.records())).toEqual(acknowledged.slice(-4));
        // What a crash at this moment would leave.
        expect(await verifyAuditLog([readFileSync(path)], { head: log.head })).toMatchObject({ accepted: true });
        const onDisk = readAuditLog(path).filter(({ sequence }) => sequence <= [...log.records()].at(-1)?.sequence);
        expect(entriesOf(onDisk).slice(-4)).toEqual(acknowledged.slice(-4));
      }
      succeeds(() => log.close());
      expect(acknowledged.length).toBeGreaterThanOrEqual(2 * (6 - run));
    }
    const reopened = openThrough(QUICK, path, options);
    // Only a disk that never lets a failed transaction be undone may keep it.
    if (run < Infinity && n + run <= calls) expect(entriesOf(reopened.records())).toEqual(acknowledged.slice(-4));
    reopened.append(transaction(9));
    reopened.close();
    expect(entriesOf(readAuditLog(path)).slice(-2)).toEqual(transaction(9));
    expect(readdirSync(dirname(path))).toEqual(['audit.log']);
  }
  expect([...failed]).toEqual(expect.arrayContaining(['write', 'sync', 'syncFolder', 'rename']));
});

test('a cut at every byte keeps exactly the whole transactions, and the log goes on', () => {
  const path = newPath();
  const log = openThrough(QUICK, path);
  const ends = [0, 1].map((n) => {
    log.append(transaction(n));
    return statSync(path).size;
  });
  log.close();
  const bytes = readFileSync(path);
  for (let cut = 0; cut <= bytes.length; cut++) {
    // Overwriting in place makes some file systems flush, which is slow.
    rmSync(path);
    // Some cuts end in zeros, as after a power failure.
    writeFileSync(path, Buffer.concat([bytes.subarray(0, cut), Buffer.alloc(cut > 50 && cut % 3 === 0 ? 40 : 0)]));
    const recovered = openThrough(QUICK, path);
    recovered.append(transaction(9));
    recovered.close();
    const whole = ends.flatMap((end, n) => (end <= cut ? transaction(n) : []));
    expect(entriesOf(readAuditLog(path)), `cut at ${cut}`).toEqual([...whole, ...transaction(9)]);
  }
});

test('a disk that fills through short writes refuses records until there is room', () => {
  let room = 2000;
  const write = (fd, bytes, position) => {
    if (position >= room) throw systemError('ENOSPC');
    return QUICK.write(fd, bytes.subarray(0, Math.min(7, room - position)), position);
  };
  const path = newPath();
  const log = openThrough({ ...QUICK, write }, path);
  for (const n of [0, 1, 2]) log.append(transaction(n));
  const before = readFileSync(path);
  expect(thrownBy(() => log.append(transaction(3)))).toMatchObject(
    failure('io', { fix: expect.stringMatching(/space/) }),
  );
  expect(readFileSync(path).equals(before)).toBe(true);
  room = Infinity;
  log.append(transaction(4));
  log.close();
  expect(entriesOf(readAuditLog(path))).toEqual([0, 1, 2, 4].flatMap((n) => transaction(n)));
});

test('the file stays bounded by itself, and a failed compaction only warns', async () => {
  let renames = 0;
  const files = watched((name) => {
    if (name === 'rename' && ++renames === 1) throw systemError('ENOSPC');
  });
  const [path, warnings] = [newPath(), []];
  const log = openThrough(files, path, { maxRecords: 6, onWarning: (message) => warnings.push(message) });
  for (let n = 0; n < 200; n++) {
    log.append(transaction(n, 1000));
    expect(statSync(path).size).toBeLessThan(100_000);
  }
  log.close();
  expect(warnings).toEqual([expect.stringContaining('could not compact')]);
  expect(readAuditLog(path).slice(-6)).toEqual([...log.records()]);
  expect(await verifyAuditLog([readFileSync(path)], { head: log.head })).toMatchObject({ accepted: true });
});

test.each([
  ['transaction', 'write sync | write sync | write write write sync rename syncFolder |'],
  ['close', 'write | write | write write write sync rename syncFolder | sync'],
])('with fsync at each %s, the calls come in a safe order', (fsync, expected) => {
  const calls = [];
  const files = watched((name, [fd]) => {
    if (name === 'sync') expect(fstatSync(fd).isFile()).toBe(true);
    calls.push(name);
  });
  const log = openThrough(files, newPath(), { fsync, maxRecords: 2 });
  calls.length = 0;
  for (const step of [() => log.append(transaction(0)), () => log.append(transaction(1)), () => log.compact()]) {
    step();
    calls.push('|');
  }
  log.close();
  expect(calls.join(' ')).toBe(expected);
});
