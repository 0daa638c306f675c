import { readdirSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder } from '../../../../tooling/testing/scratch.js';
import { takeLock } from '../src/index.js';

const take = (folder, options = {}) =>
  takeLock(folder, {
    prefix: '.a-',
    otherHostsAre: 'alive',
    refusal: ({ pid }) => new Error(`held by ${pid}`),
    ...options,
  });

test('a lock is refused until it is released, and leaves locks of other names alone', () => {
  const folder = scratchFolder();
  const release = take(folder);
  expect(() => take(folder)).toThrow(`held by ${process.pid}`);
  take(folder, { prefix: '.b-' })();
  expect(readdirSync(folder)).toHaveLength(1);
  release();
  take(folder)();
  expect(readdirSync(folder)).toEqual([]);
});

test.runIf(process.platform === 'linux')('the lock of an earlier process with the id of a live one is cleared', () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, `.a-${process.pid}-0_0-00000000-${encodeURIComponent(hostname())}.lock`), '');
  take(folder)();
  expect(readdirSync(folder)).toEqual([]);
});

test("the caller decides whether another host's lock holds", () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, '.a-7-0_0-00000000-elsewhere.lock'), '');
  expect(() => take(folder)).toThrow('held by 7');
  take(folder, { otherHostsAre: 'dead' })();
  expect(readdirSync(folder)).toEqual([]);
});
