import { expect, test } from 'vitest';
import { runApp } from '../../../tooling/testing/commands.js';

test('the XML parser, which the build leaves outside, loads when it is needed', () => {
  const graph = '<graph edgedefault="directed"><node id="o"/><node id="a"/><edge source="o" target="a"/></graph>';
  const args = ['network', '-', '--origin', 'o', '--count', 10, '--capacity', '100%'];
  expect(runApp('bench', args, { input: `<graphml>${graph}</graphml>` })).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('10 requests'),
  });
});
