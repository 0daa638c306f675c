import { chmodSync, existsSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { dirname, join } from 'node:path';
import { verifyAuditLog } from '@servicecut/audit-log';
import { openAuditLog, readAuditLog } from '@servicecut/audit-log/node';
import { expect, test } from 'vitest';
import { fromSource } from '../../../../tooling/testing/from-source.js';
import { eventually, start } from '../../../../tooling/testing/processes.js';
import { entriesOf, entry, failure, newPath, thrownBy, transaction } from './samples.js';

const ENTRY = await fromSource(new URL('../src/node.ts', import.meta.url));

/** Appends until it fails, printing each number once it is acknowledged, and then tries one small record. */
const WRITER = `
import { writeSync } from 'node:fs';
import { openAuditLog } from '${ENTRY}';
const log = openAuditLog(process.argv[1], { maxRecords: Number(process.argv[2]) });
const entry = (candidate, derivatives) => ({ candidate, derivatives, edges: [], reason: 'r', tier: 't', time: 0 });
for (let n = Number([...log.records()].at(-1)?.candidate ?? 0) + 1; ; n++) {
  try {
    log.append([entry(String(n), ['x'.repeat(9000)]), entry(String(n), [])]);
  } catch (error) {
    log.append([entry('small', [])]);
    writeSync(1, error.code + ' ' + error.cause.code);
    break;
  }
  writeSync(1, n + '\\n');
  if (n % 3 === 0) log.compact();
}`;
const writer = (path, maxRecords) => ['--input-type=module', '-e', WRITER, path, maxRecords];

test('a writer killed again and again loses nothing acknowledged, and leaves no lock in the way', async () => {
  const path = newPath();
  for (let round = 0; round < 5; round++) {
    const child = start(process.execPath, writer(path, 20));
    await eventually(() => child.output().split('\n').length > 12 + round);
    expect(thrownBy(() => openAuditLog(path))).toMatchObject(failure('unavailable'));
    await child.kill();
    const acknowledged = Number(child.output().trim().split('\n').at(-1));
    const log = openAuditLog(path, { maxRecords: 20 });
    log.close();
    const numbers = Array.from(log.records(), ({ candidate }) => Number(candidate));
    expect([acknowledged, acknowledged + 1]).toContain(numbers.at(-1));
    expect(numbers).toEqual(Array.from({ length: 20 }, (_, at) => numbers.at(-1) - 9 + (at >> 1)));
    expect(await verifyAuditLog([readFileSync(path)], { head: log.head })).toMatchObject({ tornBytes: 0 });
  }
});

test('a real limit on file size fails one transaction, and the next that fits is kept', async () => {
  const path = newPath();
  const child = start('bash', ['-c', 'ulimit -f 24; exec "$@"', 'bash', process.execPath, ...writer(path, Infinity)]);
  expect(await child.exited).toBe(0);
  expect(child.output()).toBe('1\n2\nio EFBIG');
  expect(readAuditLog(path).map(({ candidate }) => candidate)).toEqual(['1', '1', '2', '2', 'small']);
});

test('a second writer is refused under any name, until the first closes', () => {
  const [path, link] = [newPath(), newPath()];
  const first = openAuditLog(path);
  first.append(transaction(0));
  symlinkSync(path, link);
  for (const name of [path, link]) expect(thrownBy(() => openAuditLog(name))).toMatchObject(failure('unavailable'));
  first.close();
  const second = openAuditLog(link);
  second.close();
  expect([second.head, second.why('\ud800"0').candidate]).toEqual([first.head, 'k0']);
  expect(entriesOf(second.records())).toEqual(transaction(0));
});

test.runIf(existsSync('/proc/self/stat'))(
  'a lock is stale if its process id was reused, unless on another host',
  () => {
    const path = newPath();
    const claim = (host) =>
      writeFileSync(join(dirname(path), `.audit.log.writer-${process.pid}-0_0-00000000-${host}.lock`), '');
    claim(encodeURIComponent(hostname()));
    openAuditLog(path).close();
    claim('elsewhere');
    expect(thrownBy(() => openAuditLog(path))).toMatchObject(failure('unavailable'));
  },
);

test('a log whose records have all aged out keeps its chain and its permissions', async () => {
  const path = newPath();
  const log = openAuditLog(path, { maxAgeMs: 10, now: () => 2000 });
  expect(statSync(path).mode & 0o777).toBe(0o600);
  chmodSync(path, 0o640);
  log.append([entry('secret')]);
  const head = log.head;
  log.compact();
  log.close();
  expect(readFileSync(path, 'utf8')).not.toContain('secret');
  expect(statSync(path).mode & 0o777).toBe(0o640);
  const again = openAuditLog(path);
  again.append([entry('later')]);
  again.close();
  expect(await verifyAuditLog([readFileSync(path)], { head, allowLaterRetention: true })).toMatchObject({
    records: 1,
    head: again.head,
  });
});

test.each(['notes', 'notes\n', '\0'.repeat(99)])('a file that holds %j is not taken over', (content) => {
  const path = newPath();
  writeFileSync(path, content);
  expect(thrownBy(() => openAuditLog(path))).toMatchObject(failure('rejected', { rule: 'header' }));
  expect(readFileSync(path, 'utf8')).toBe(content);
});
