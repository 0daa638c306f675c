import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runApp } from '../../../tooling/testing/commands.js';
import { scratchFolder } from '../../../tooling/testing/scratch.js';

const listing = ['docs/examples/pgs.json', '--tree', 'docs/examples/tree.json', '--need', 2];

test.each([['rank'], ['free', '--size', 1]])('%s does not look safe where check cannot tell', (...command) => {
  expect(runApp('plan', ['check', ...listing, '--evict', 'store-2']).stderr).toMatch(/cannot-tell/);
  const page = join(scratchFolder(), 'page.html');
  const { status, stdout } = runApp('plan', [...command, ...listing, '--markdown', '--report', page]);
  expect([status, stdout]).toEqual([0, expect.stringMatching(/⚠️.*store.2.*cannot tell/)]);
  expect(readFileSync(page, 'utf8')).toMatch(/Not known to be safe/);
});
