import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT, runApp } from '../../../tooling/testing/commands.js';
import { scratchFolder } from '../../../tooling/testing/scratch.js';

const example = (name) => join(ROOT, 'docs/examples', name);
const listing = [example('pgs.json'), '--tree', example('tree.json'), '--need', 2];

test.each([['rank'], ['free', '--size', 1]])('%s does not look safe where check cannot tell', (...command) => {
  expect(runApp('plan', ['check', ...listing, '--evict', 'store-2']).stderr).toMatch(/cannot-tell/);
  const page = join(scratchFolder(), 'page.html');
  const { status, stdout } = runApp('plan', [...command, ...listing, '--markdown', '--report', page]);
  expect([status, stdout]).toEqual([0, expect.stringMatching(/⚠️.*store.2.*cannot tell/)]);
  expect(readFileSync(page, 'utf8')).toMatch(/Not known to be safe/);
});

test.each([['rank'], ['free', '--size', 1], ['explain', '2.2']])(
  'the certificate of such a %s is no yes',
  (command, ...rest) => {
    const proof = join(scratchFolder(), 'proof.json');
    runApp('plan', [command, listing[0], ...rest, ...listing.slice(1), '--certificate', proof]);
    expect(runApp('verify', [proof, '--strict'])).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(/Cannot tell/),
    });
    const again = runApp('plan', ['check', ...listing, '--evict', 'store-2', '--certificate', proof]);
    expect(again.stderr).toMatch(/proof.json was not written/);
  },
);

test('capacity gives no tick to a removal that check refuses', () => {
  const exports = ['osd-dump', 'osd-tree', 'pg-dump'].map((name) => example(`ceph/${name}.json`));
  expect(runApp('plan', ['capacity', ...exports, '--target', 'osd.0,osd.2', '--markdown'])).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/⛔.*is unsafe/),
  });
});
