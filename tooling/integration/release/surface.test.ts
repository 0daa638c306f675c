// The first promise. A snapshot may gain lines; a line that goes or changes needs proof that old programs still work.
import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { publishedMembers } from '../../testing/workspace.js';
import { flagsOf } from './command-surface.js';
import { publicApis } from './public-api.js';

const members = publishedMembers();
const apis = publicApis(members.filter(({ manifest }) => manifest.exports));

test.each([...apis.keys()])('%s exports what its snapshot says', async (name) => {
  await expect(apis.get(name)).toMatchFileSnapshot(`surface/${name}.txt`);
});

test.each(['plan', 'verify', 'bench'])('%s has the flags that its snapshot says', async (app) => {
  await expect(flagsOf(app)).toMatchFileSnapshot(`surface/${app}.txt`);
});

test('no package has gone', () => {
  const snapshots = readdirSync(new URL('surface', import.meta.url));
  expect(members.map(({ name }) => `${name}.txt`)).toEqual(expect.arrayContaining(snapshots));
});
