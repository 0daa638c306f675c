import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { SWIFTSHADER } from '../../../packages/packets/gpu-accumulator/test/adapters.js';
import { runApp } from '../../../tooling/testing/commands.js';
import { skipUnless } from '../../../tooling/testing/corpus.js';
import { fromSource } from '../../../tooling/testing/from-source.js';
import { scratchFile } from '../../../tooling/testing/scratch.js';

const MISCOMPILING = await fromSource(new URL('../../../tooling/testing/miscompiling-gpu.ts', import.meta.url));
const WRONG_SIZES = ['1437u', '1436u'];
const STREAM = ['stream', '--packets', '1e5', '--json'];
const moduleOf = (name, code) => pathToFileURL(scratchFile(name, code)).href;

/** Runs the command with SwiftShader posing as a GPU, in place of the package `webgpu`. */
function streamOnCard(context, fault, ...flags) {
  skipUnless(context, SWIFTSHADER.installed, 'swiftshader is not installed');
  const card = moduleOf(
    'card.mjs',
    `import { miscompilingGpu } from '${MISCOMPILING}';
     import { create as createReal } from 'real-webgpu';
     export const create = (flags) => miscompilingGpu(createReal(flags), ${JSON.stringify(fault)});`,
  );
  const hooks = moduleOf(
    'hooks.mjs',
    `export function resolve(name, context, next) {
       if (name === 'real-webgpu') return next('webgpu', { ...context, parentURL: '${import.meta.url}' });
       return next(name === 'webgpu' ? '${card}' : name, context);
     }`,
  );
  const register = moduleOf('register.mjs', `import { register } from 'node:module'; register('${hooks}');`);
  const env = { ...process.env, ...SWIFTSHADER.env, NODE_OPTIONS: `--import ${register}` };
  return runApp('bench', [...STREAM, ...flags], { env });
}

function summaryOnCpu() {
  const { seconds, backend, device, ...summary } = runApp('bench', [...STREAM, '--backend', 'cpu']).json;
  return summary;
}

test('auto takes a GPU that gives the known answers', (context) => {
  const { json, stderr } = streamOnCard(context, undefined);
  expect(json).toMatchObject({ ...summaryOnCpu(), backend: 'webgpu', device: 'WebGPU on test card' });
  expect(stderr).not.toMatch(/known-answer/);
});

test('auto warns of a GPU that gives wrong answers, and uses the CPU', (context) => {
  const { status, json, stderr } = streamOnCard(context, WRONG_SIZES);
  expect(status).toBe(0);
  expect(stderr).toMatch(/warning: WebGPU on test card failed its known-answer test .* runs on the CPU instead/);
  expect(json).toMatchObject({ ...summaryOnCpu(), backend: 'cpu' });
  expect(json.device).toMatch(/^WebAssembly.*after WebGPU on test card failed its known-answer test$/);
});

test('asking for that GPU by name is an error', (context) => {
  const { status, stderr } = streamOnCard(context, WRONG_SIZES, '--backend', 'webgpu', '--gpu-mode', 'grouped');
  expect(status).toBe(2);
  expect(stderr).toMatch(/failed its known-answer test in grouped mode.*Use the CPU/);
});
