import { expect, test } from 'vitest';
import { createAuditLog, reconcileLogs, verifyAuditLog } from '../src/index.js';
import { openAuditLog, readAuditLog } from '../src/node.js';
import { newPath } from './samples.js';

test('arguments of the wrong type are refused, and none is passed over in silence', async () => {
  const log = createAuditLog();
  for (const call of [
    ...[null, 100].map((options) => () => createAuditLog(options)),
    ...[null, { onWarning: 1 }].map((options) => () => openAuditLog(newPath(), options)),
    ...[undefined, 3, {}].flatMap((path) => [() => openAuditLog(path), () => readAuditLog(path)]),
    ...[undefined, null, 'audit.log', {}].map((chunks) => () => verifyAuditLog(chunks)),
    ...[null, log.head, { allowLaterRetention: 'false' }].map((options) => () => verifyAuditLog([], options)),
    ...[undefined, new Map([['a', []]]), { a: log }, { a: 'a.log' }, { a: [null] }, { a: [{}] }].map(
      (logs) => () => reconcileLogs(logs),
    ),
  ]) {
    await expect(async () => call(), String(call)).rejects.toMatchObject({ code: 'bad-argument' });
  }
});
