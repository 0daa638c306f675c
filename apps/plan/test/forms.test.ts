import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { EXAMPLE, entryOf, runApp } from '../../../tooling/testing/commands.js';
import { requireProgram } from '../../../tooling/testing/programs.js';
import { scratchFile, scratchFolder } from '../../../tooling/testing/scratch.js';

const plan = (...args) => runApp('plan', args);
const verify = (...args) => runApp('verify', args);

test('every form carries the question, the answer, and what was assumed and warned of', () => {
  const table = scratchFile('copies.csv', 'item,location,note\nx,a,\nx,b,\n');
  const [proof, page] = ['proof.json', 'page.html'].map((name) => join(scratchFolder(), name));
  const args = ['check', table, '--evict', 'a', '--max-impact', 7];
  const handedOn = [plan(...args, '--markdown', '--certificate', proof, '--report', page).stdout, verify(proof).stdout];
  for (const text of [plan(...args).stdout, plan(...args, '--json').stdout, ...handedOn])
    for (const part of [
      /go out now, and cut off a weight of at most 7\?/,
      /cuts off nobody/,
      /1 is assumed/,
      /columns are ignored/,
    ])
      expect(text).toMatch(part);
  for (const text of [...handedOn, readFileSync(proof, 'utf8'), readFileSync(page, 'utf8')])
    expect(text).not.toContain(dirname(table));
});

test.each([
  ['rank'],
  ['check', '--evict', 'sjc-relay'],
  ['free', '--size', 1],
  ['cut', '--target', 'edge-sin-1a'],
  ['explain', 'oslo'],
  ['capacity'],
  ['waves'],
])('%s has --markdown', (command, ...rest) => {
  expect(plan(command, EXAMPLE, ...rest, '--markdown').stdout).toMatch(
    /^### .*\n\n\*\*Asked:\*\* .*\?\n.*SHA-256: `[\da-f]{64}`/s,
  );
});

test('the verifier leads with the question and the answer, and --strict fails a no or an unproved claim', () => {
  const proof = join(scratchFolder(), 'proof.json');
  plan('check', EXAMPLE, '--evict', 'ams-rack-2', '--max-impact', 0, '--certificate', proof);
  expect(verify(proof)).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/^May "ams-rack-2" go .* at most 0\? No: /),
  });
  expect(verify(proof, '--strict').status).toBe(1);
  expect(verify(proof, '--protect', 'oslo')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/--protect .* --network/),
  });

  plan('free', EXAMPLE, '--size', 4000, '--certificate', proof);
  expect(verify(proof, '--strict', '--json')).toMatchObject({ status: 0, json: { provedOptimal: true } });
  const forged = JSON.parse(readFileSync(proof, 'utf8'));
  forged.claim.size = 0;
  expect(verify(scratchFile('forged.json', forged), '--strict', '--json')).toMatchObject({
    status: 1,
    json: { accepted: true, provedOptimal: false, provedLowerBound: 0 },
  });
});

test('a unique label is taken for an id, and is shown, while JSON keeps the id', () => {
  const nodes = ['DE', 'NL', 'Korea, Republic of', 'None', 'None'].map(
    (label, id) => `node [ id ${id} label "${label}" ]`,
  );
  const edges = ['0 target 1', '1 target 2', '0 target 3', '0 target 4'].map((ends) => `edge [ source ${ends} ]`);
  const graph = [scratchFile('map.gml', `graph [ ${nodes.join(' ')} ${edges.join(' ')} ]`), '--origin', 'DE'];
  expect(plan('check', ...graph, '--evict', 'NL').stdout).toMatch(/evicting "NL".*\nKorea, Republic of /s);
  expect(
    plan('check', ...graph, '--evict', 'Korea, Republic of,3', '--protect', 'Korea, Republic of', '--json').json,
  ).toMatchObject({ evict: ['2', '3'], safe: false });
  expect(plan('check', ...graph, '--evict', 'None').stderr).toMatch(/Several nodes have that label.*"3", "4"/);
  expect(plan('explain', ...graph, 'NL', '--down', 'NL', '--json').json).toMatchObject({ demand: '1', served: false });
  const converted = scratchFile(
    'map.json',
    plan('convert', ...graph, '--locations', scratchFile('t.csv', 'id,size\nNL,5\n')).stdout,
  );
  expect(plan('cut', converted, '--target', 'NL', '--csv').stdout).toBe('block,size\n1,5\n');
});

test('long ids can be told apart', () => {
  const ids = [1, 2].map((number) => `${'/subscriptions/0000'.repeat(8)}/edge-${number}`);
  const file = {
    origin: 'o',
    locations: ids.map((id) => ({ id })),
    links: ids.map((id) => ['o', id]),
    demands: [{ id: 'x', servedBy: [ids[0]] }],
  };
  expect(plan('rank', scratchFile('n.json', file), '--top', 0).stdout).toMatch(/edge-2".*edge-1"/);
});

test('the verdict is in colour on a terminal, unless NO_COLOR is set', (context) => {
  const script = requireProgram(context, 'script');
  const onTerminal = (NO_COLOR) =>
    spawnSync(
      script,
      ['-qc', `'${process.execPath}' '${entryOf('plan')}' check '${EXAMPLE}' --evict iad-shield-1`, '/dev/null'],
      {
        env: { ...process.env, TERM: 'xterm', NO_COLOR },
        encoding: 'utf8',
      },
    ).stdout;
  expect(onTerminal('')).toContain('\x1b[1;31mUnsafe\x1b[0m: ');
  expect(onTerminal('1')).toMatch(/^Unsafe: /);
});
