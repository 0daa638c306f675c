// The first promise. A snapshot may gain lines; a line that goes or changes needs proof that old programs still work.
import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { runApp } from '../../testing/commands.js';
import { publishedMembers } from '../../testing/workspace.js';
import { publicApis } from './public-api.js';

const members = publishedMembers();
const apis = publicApis(members.filter(({ manifest }) => manifest.exports));

test.each([...apis.keys()])('%s exports what its snapshot says', async (name) => {
  await expect(apis.get(name)).toMatchFileSnapshot(`surface/${name}.txt`);
});

function flagsOf(app, ...command) {
  const help = runApp(app, [...command, '--help']).stdout.replace(/\n {4,}(?!-)/g, ' ');
  const flags = Array.from(help.matchAll(/^ {2}(-\S+(?: \S+)*)(?: {2,}(.*))?$/gm), ([, flag, about = '']) =>
    `  ${flag} ${/\((choices|default): .*\)$/.exec(about)?.[0] ?? ''}`.trimEnd(),
  );
  const subcommands = Array.from(help.matchAll(/^ {2}([a-z]+) \[options\]/gm), ([, name]) => flagsOf(app, name));
  return [[help.split('\n')[0], ...flags.sort(), ''].join('\n'), ...subcommands].join('\n');
}

test.each(['plan', 'verify', 'bench'])('%s has the flags that its snapshot says', async (app) => {
  await expect(flagsOf(app)).toMatchFileSnapshot(`surface/${app}.txt`);
});

test('no package has gone', () => {
  const snapshots = readdirSync(new URL('surface', import.meta.url));
  expect(members.map(({ name }) => `${name}.txt`)).toEqual(expect.arrayContaining(snapshots));
});
