import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { openAuditLog } from '@servicecut/audit-log/node';
import { expect, test } from 'vitest';
import { EXAMPLE, runApp } from '../../../tooling/testing/commands.js';
import { scratchFile, scratchFolder } from '../../../tooling/testing/scratch.js';

function written(count: number) {
  const path = join(scratchFolder(), 'evidence.json');
  const log = openAuditLog(path, { fsync: 'close' });
  for (let time = 0; time < count; time++) {
    log.append([{ candidate: `k${time}`, reason: 'delete', tier: 'memory', time, derivatives: [], edges: [] }]);
  }
  log.close();
  return { path, head: log.head, text: readFileSync(path, 'utf8') };
}

test.each([1, 1000])('a log of %i is known by its content, compressed or piped', (records) => {
  const { path, head, text } = written(records);
  for (const [name, input] of [[path], [scratchFile('log', gzipSync(text))], ['-', text], ['-', gzipSync(text)]]) {
    const { status, json } = runApp('verify', [name, '--head', head, '--json'], { input });
    expect({ status, ...json }).toMatchObject({ status: 0, accepted: true, records, head });
  }
});

test('a forgery exits 1 and names its rule', () => {
  const { text, head } = written(3);
  const forgeries = {
    hash: text.replace('k1', 'k7'),
    header: text.slice(text.indexOf('\n') + 1),
    head: text.slice(0, -9),
  };
  for (const [rule, input] of Object.entries(forgeries)) {
    const outcome = runApp('verify', ['-', '--head', head], { input });
    expect(outcome).toMatchObject({ status: 1, stdout: expect.stringContaining(`Rejected by rule ${rule}:`) });
  }
});

test('records dropped under the head need --allow-later-retention, and are then listed', () => {
  const { path, head } = written(5);
  const log = openAuditLog(path, { maxRecords: 2 });
  log.compact();
  log.close();
  const check = (...flags) => runApp('verify', [path, '--head', head, ...flags]);
  const reason = expect.stringMatching(/records at sequences 1 to 3 are missing.* --allow-later-retention /);
  expect(check()).toMatchObject({ status: 1, stdout: reason });
  expect(check('--json')).toMatchObject({ status: 1, json: { accepted: false, rule: 'retention', reason } });
  expect(check('--allow-later-retention')).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/Not proved:\n.*sequences 1 to 3: they are gone on nothing but the log's own word/),
  });
  expect(check('--allow-later-retention', '--json').json.unvouchedDrop).toEqual({ first: 1, last: 3 });
  expect(runApp('verify', [path, '--head', log.head]).status).toBe(0);
});

test('bad usage and unreadable input exit 2', () => {
  const { path, head, text } = written(200);
  for (const [args, message] of [
    [[path, '--replay'], '--replay is for a benchmark folder'],
    [[EXAMPLE, '--head', head], '--head is for an audit log'],
    [[path, '--allow-later-retention'], '--head, which is not given'],
    [[path, '--head', 'abc'], '64 hexadecimal digits'],
    [[`${path}.missing`, '--head', head], 'no such file'],
    [[scratchFile('cut.gz', gzipSync(text).subarray(0, -20))], 'gzip data is damaged'],
    [['-'], 'standard input'],
  ]) {
    expect(runApp('verify', args, { input: '' })).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(message),
    });
  }
});

test('a certificate still arrives whole through standard input', () => {
  const proof = join(scratchFolder(), 'proof.json');
  runApp('plan', ['rank', EXAMPLE, '--certificate', proof]);
  const text = readFileSync(proof, 'utf8');
  for (const input of [gzipSync(text), ' '.repeat(100_000) + text]) {
    expect(runApp('verify', ['-', '--json'], { input }).json.accepted).toBe(true);
  }
});
