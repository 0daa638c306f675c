import { createCpuAccumulator } from '@servicecut/cpu-accumulator';
import { createGpuAccumulator } from '@servicecut/gpu-accumulator';
import { expect, test } from 'vitest';
import { MOST_DISPATCH_PACKETS, WORKGROUP_PACKETS } from '../src/layout.js';
import { Pace } from '../src/pace.js';
import { chooseMode, collisionEstimate, planFor, possibleModes } from '../src/plan.js';
import { generateShader } from '../src/wgsl-kernels.js';

const SCENARIO = { blocks: 64, redundancy: 3, resident: 0.5, seed: 1n };

test('the collision estimate agrees with the impacts of a real stream', async () => {
  const packets = 2e6;
  const summary = await (await createCpuAccumulator()).accumulate(SCENARIO, { from: 0n, packets: BigInt(packets) });
  const squares = Array.from(summary.packetImpact, Number).reduce((sum, count) => sum + count ** 2, 0);
  const measured = (15.5 * squares) / (packets * Number(summary.oneParent));
  expect(collisionEstimate(SCENARIO, 32) / measured).toBeCloseTo(1, 2);
});

test('auto moves from grouped to banked to direct as collisions thin out', () => {
  const modes = [64, 128, 4096, 8192].map((blocks) => chooseMode({ ...SCENARIO, blocks }, 32, {}));
  expect(modes).toEqual(['grouped', 'banked', 'banked', 'direct']);
  expect(chooseMode({ ...SCENARIO, resident: 0 }, 32, {})).toBe('direct');
  expect(chooseMode({ ...SCENARIO, blocks: 65_536 }, 32, { banks: 8 })).toBe('banked');
});

test.each([{}, { banks: 1 }, { banks: 8 }, { mode: 'banked' }])(
  'the modes tested for %j are those chosen',
  (options) => {
    const chosen = [8, 1024, 2 ** 20].map((blocks) => chooseMode({ ...SCENARIO, blocks }, 32, options));
    expect(new Set(possibleModes(options))).toEqual(new Set(chosen));
  },
);

test.each(['lane', 'workgroup'])('the %s shader uses no subgroups, and turns off no check', (recorder) => {
  expect(generateShader(recorder)).not.toMatch(/subgroup|quad|diagnostic|enable/i);
});

test('the default banks shrink to fit the smallest adapter', () => {
  const adapter = { width: 32, mostBytes: 2 ** 27 };
  const banks = [4096, 2 ** 20].map((blocks) => planFor({ ...SCENARIO, blocks }, adapter, { mode: 'banked' }).banks);
  expect(banks).toEqual([32, 2]);
});

test('a dispatch follows the speed of the device, within bounds', () => {
  const after = (packets: number, elapsedMs: number): number => {
    const pace = new Pace(0);
    pace.observe(packets, elapsedMs);
    return pace.packets;
  };
  expect([after(2 ** 24, 200), after(2 ** 16, 0)]).toEqual([2 ** 22, 2 ** 18]);
  expect([after(2e10, 1000), after(100, 1000)]).toEqual([MOST_DISPATCH_PACKETS, WORKGROUP_PACKETS]);
});

test.each([
  [{ mode: 'fast' }, 'bad-argument', 'mode'],
  [{ banks: 3 }, 'bad-argument', 'banks'],
  [{ banks: 2048 }, 'bad-argument', 'banks'],
  [{ mode: 'direct', banks: 2 }, 'bad-argument', 'banks'],
  [{ checkpointPackets: 0 }, 'bad-argument', 'checkpointPackets'],
  [{}, 'unavailable', undefined],
])('%j without navigator.gpu is refused as %s', async (options, code, place) => {
  await expect(createGpuAccumulator(undefined, options)).rejects.toMatchObject({ code, place });
});
