// Takes a valid call of every exported function, constructor and method, and puts a value of each wrong type in place
// of each argument, and of each field and first item inside it. Every such call must be refused with a ServicecutError.
import { expect, test } from 'vitest';
import { startRedis } from '../../testing/redis.js';
import { entryPoints, needsOf } from '../api/entry-points.js';
import { inChild } from '../api/in-child.js';
import { OTHER_CALLS } from '../api/method-calls.js';
import { signatures } from '../api/signatures.js';

/** Calls that are not tried. */
const UNTRIED = [
  // Only the library makes these errors.
  /^(DeviceLostError|KnownAnswerError)/,
  // These need an adapter. They check their arguments with the same function as the other back ends.
  /^(create|open)GpuAccumulator\./,
];
const OPEN_A_DEVICE = ['createGpuAccumulator', 'openGpuAccumulator', 'runCrossover'];

/** Wrong types that get a right answer, as they did in 0.1. They still may not throw anything else. */
const ANSWERED = [
];

const declared = signatures();
const examples = new Map(entryPoints().map(({ name, examples }) => [name, examples[0]]));
const programs = Object.keys(declared)
  .filter((name) => !UNTRIED.some((pattern) => pattern.test(name)))
  .map((name) => [name, OTHER_CALLS[name] ?? examples.get(name.split('.')[0])]);

async function expectRefusals(isChosen, env) {
  const chosen = programs.filter(([name, program]) => isChosen(program) && new RegExp(process.env.ONLY ?? '').test(name));
  const job = { signatures: declared, programs: Object.fromEntries(chosen), refusalsOnly: OPEN_A_DEVICE };
  const { tried, faults } = await inChild('try-wrong-types.ts', job, env);
  const isAnswered = (call) => faults[call].startsWith('gave') && ANSWERED.some((pattern) => pattern.test(call));
  const left = Object.keys(faults).filter((call) => !isAnswered(call));
  (await import('node:fs')).writeFileSync(`/tmp/pr-faults${env ? 2 : 1}.json`, JSON.stringify({tried, calls: chosen.length, faults: left.map((c) => [c, faults[c]])})); // DEBUG
  expect(left.map((call) => `${call}: ${faults[call]}`)).toEqual([]);
  expect(tried).toBeGreaterThan(5 * chosen.length);
}

test('a call with a value of the wrong type throws ServicecutError', async () => {
  await expectRefusals((program) => needsOf(program) !== 'redis');
});

test('so does one that would use Redis', async (context) => {
  await expectRefusals((program) => needsOf(program) === 'redis', { REDIS_URL: (await startRedis(context)).url });
});
