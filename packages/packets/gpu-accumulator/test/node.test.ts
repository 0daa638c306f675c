import { type SpawnSyncReturns, spawnSync } from 'node:child_process';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { skipUnless } from '../../../../tooling/testing/corpus.js';
import { fromSource } from '../../../../tooling/testing/from-source.js';
import { scratchFile } from '../../../../tooling/testing/scratch.js';
import { probeAdapter } from '../src/probe.js';
import { LLVMPIPE, NO_DRIVERS, SWIFTSHADER } from './adapters.js';

const ENTRY = await fromSource(new URL('../src/node.ts', import.meta.url));

function runProgram(env: Record<string, string>, body: string): SpawnSyncReturns<string> {
  const script = `import { openGpuAccumulator } from '${ENTRY}'; ${body}`;
  const options = { env: { ...process.env, ...env }, encoding: 'utf8', timeout: 60_000 } as const;
  return spawnSync(process.execPath, ['--input-type=module', '--eval', script], options);
}

const refusal = (options: string): string =>
  `await openGpuAccumulator(${options}).catch((error) => console.log(error.code, error.message));`;

test.for([SWIFTSHADER, LLVMPIPE])('$name is found, and the process exits after close', (adapter, context) => {
  skipUnless(context, adapter.installed, `${adapter.name} is not installed`);
  const { status, stdout, stderr } = runProgram(
    adapter.env,
    `globalThis.kept = await openGpuAccumulator();
     const all = await kept.accumulate({ blocks: 8, redundancy: 1, resident: 1, seed: 1n }, { from: 0n, packets: 999n });
     await kept.close();
     console.log(kept.software, all.oneParent, kept.device);`,
  );
  expect(status, stderr).toBe(0);
  expect(stdout).toMatch(new RegExp(`^true 999n WebGPU on ${adapter.name}.*software adapter.*\n$`));
});

test.for([SWIFTSHADER, LLVMPIPE])('hardwareOnly refuses $name, and prints nothing', (adapter, context) => {
  skipUnless(context, adapter.installed, `${adapter.name} is not installed`);
  const { status, stdout, stderr } = runProgram(adapter.env, refusal('{ hardwareOnly: true }'));
  expect([status, stderr]).toEqual([0, '']);
  expect(stdout).toMatch(new RegExp(`^unavailable there is no hardware .*${adapter.name}.*\n$`));
});

test('with no adapter, the error says how to get one', (context) => {
  skipUnless(context, process.platform === 'linux', 'drivers can be hidden only on Linux');
  const { status, stdout, stderr } = runProgram(NO_DRIVERS, refusal(''));
  expect([status, stderr]).toEqual([0, '']);
  expect(stdout).toMatch(/^unavailable .*libvulkan1.*EGL_PLATFORM/);
});

test('a driver that crashes counts as no adapter', async () => {
  const driver = scratchFile('driver.mjs', "export const create = () => process.kill(process.pid, 'SIGKILL');");
  expect(await probeAdapter(pathToFileURL(driver).href, [])).toBeUndefined();
});
