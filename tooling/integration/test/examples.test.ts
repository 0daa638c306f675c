// The `@example` of every exported function and class. Each is a module, and its `// =>` comments are what it prints.
import ts from 'typescript';
import { expect, test } from 'vitest';
import { startRedis } from '../../testing/redis.js';
import { compile } from '../api/compile.js';
import { entryPoints, needsOf } from '../api/entry-points.js';
import { inChild } from '../api/in-child.js';

const points = entryPoints();
const needing = (need) =>
  points.flatMap(({ name, examples }) => examples.filter((text) => needsOf(text) === need).map((text) => [name, text]));

async function expectToPrintWhatTheySay(examples, env) {
  const { printed, exported } = await inChild(
    'run-examples.ts',
    examples.map(([, text]) => text),
    env,
  );
  const said = (text) => Array.from(text.matchAll(/\/\/ => (.*)/g), ([, line]) => line).join('\n');
  expect(examples.map(([name], at) => `${name}: ${printed[at]}`)).toEqual(
    examples.map(([name, text]) => `${name}: ${said(text)}`),
  );
  return exported;
}

test('every exported function and class has an example that uses it', () => {
  const uses = (text, name) => new RegExp(`\\b${name}\\(|instanceof ${name}\\b`).test(text);
  const lacking = points.filter(({ name, examples }) => !examples.some((text) => uses(text, name)));
  expect(lacking.map(({ name }) => name)).toEqual([]);
});

test('the examples that need only Node print what they say, and no export was overlooked', async () => {
  const exported = await expectToPrintWhatTheySay(needing('nothing'));
  expect(points.map(({ specifier, name }) => `${specifier} ${name}`).sort()).toEqual(exported.sort());
});

test('the examples that need Redis print what they say, on a real server', async (context) => {
  const examples = needing('redis');
  expect(examples.map(([name]) => name).sort()).toEqual(['redisExecutor', 'redisTransport', 'startWorker']);
  await expectToPrintWhatTheySay(examples, { REDIS_URL: (await startRedis(context)).url });
});

test('the examples that need a GPU adapter are type-checked, and not run', () => {
  const examples = needing('gpu');
  expect(examples.map(([name]) => name).sort()).toEqual([
    'DeviceLostError',
    'KnownAnswerError',
    'createGpuAccumulator',
    'openGpuAccumulator',
    'runCrossover',
  ]);
  const { program, modules } = compile(examples.map(([, text]) => text));
  const faults = modules.flatMap((module) => [
    ...program.getSyntacticDiagnostics(module),
    ...program.getSemanticDiagnostics(module),
  ]);
  expect(faults.map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, '\n'))).toEqual([]);
});
