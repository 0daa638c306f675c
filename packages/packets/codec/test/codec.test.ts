import { createCpuAccumulator } from '@servicecut/cpu-accumulator';
import { ResidencyIndex } from '@servicecut/replay-monoid';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { arbitraryInterval, arbitraryScenario } from '../../../../tooling/testing/arbitrary-streams.js';
import { createFrame, decodeFrames, encodeFrames } from '../src/index.js';

const cpu = await createCpuAccumulator();
const LABEL = { scenario: 7, replicate: 2, impactGroups: 5n };
const frameOf = async (scenario, interval) => createFrame(await cpu.accumulate(scenario, interval), LABEL);
const fileOf = (frames, format) => Buffer.concat([...encodeFrames(frames, format)]);
const small = await frameOf({ blocks: 16, redundancy: 2, resident: 0.7, seed: 1n }, { from: 0n, packets: 99_999n });

async function decoded(...chunks) {
  const frames = [];
  for await (const frame of decodeFrames(chunks)) frames.push(frame);
  return frames;
}

test('canonical bytes come back exactly through the codec, whatever the counts', async () => {
  const counts = fc.option(fc.array(fc.oneof(fc.bigInt(0n, 2n ** 64n - 1n), fc.bigInt(0n, 300n)), { minLength: 1 }));
  await fc.assert(
    fc.asyncProperty(
      arbitraryScenario(8),
      arbitraryInterval(9000),
      counts,
      fc.boolean(),
      async (scenario, interval, values, anywhere) => {
        fc.pre(interval.from + interval.packets < 2n ** 64n);
        const frame = await frameOf(scenario, interval);
        const residency = new ResidencyIndex(scenario);
        if (values)
          frame.byteImpact.set(
            frame.byteImpact.map((_, block) => (anywhere || residency.has(block) ? values[block % values.length] : 0n)),
          );
        const canonical = fileOf([frame], 'AEIMPACT');
        const coded = fileOf(await decoded(canonical));
        expect(canonical.length).toBe(24 + 49_248 + 16 * scenario.blocks);
        expect(coded.length).toBe(
          24 + 16_552 + (coded.readUInt32LE(152) % 2 ** 31) + (coded.readUInt32LE(156) % 2 ** 31),
        );
        expect(canonical.length - coded.length).toBeGreaterThanOrEqual(32_696);
        expect(fileOf(await decoded(coded), 'AEIMPACT').equals(canonical)).toBe(true);
      },
    ),
    { numRuns: 60 },
  );
});

test('a vector that residuals would lengthen is stored at full width', async () => {
  const frame = await frameOf({ blocks: 64, redundancy: 1, resident: 1, seed: 1n }, { from: 0n, packets: 10n });
  frame.packetImpact.set(frame.packetImpact.map((_, block) => BigInt(block) * 2n ** 58n));
  const coded = fileOf([frame]);
  expect(coded.readUInt32LE(152)).toBe(2 ** 31 + 8 * 64);
  expect(await decoded(coded)).toEqual([frame]);
});

test('frames stream out as their bytes arrive, in chunks of any size', async () => {
  const file = fileOf([small, { ...small, replicate: 3 }]);
  let offered = 0;
  function* chunks() {
    for (; offered < file.length; offered += 7) yield file.subarray(offered, offered + 7);
  }
  const frames = decodeFrames(chunks());
  expect((await frames.next()).value).toEqual(small);
  expect(offered).toBeLessThan(0.51 * file.length);
  expect((await frames.next()).value.replicate).toBe(3);
});

test('any damage to a coded file gives a named error', async () => {
  const file = fileOf([small]);
  const anywhere = fc.noBias(fc.nat(file.length - 1));
  const damage = fc.uniqueArray(
    fc.tuple(fc.oneof(fc.noBias(fc.nat(230)), anywhere), fc.integer({ min: 1, max: 255 })),
    { minLength: 1, maxLength: 3, selector: ([at]) => at },
  );
  const named = {
    code: 'rejected',
    rule: expect.stringMatching(/^(file-header|truncated|frame-fields|payload|frame-digest)$/),
  };
  await fc.assert(
    fc.asyncProperty(
      damage,
      anywhere.filter((length) => length !== 24),
      async (flips, length) => {
        const damaged = Buffer.from(file);
        for (const [at, bits] of flips) damaged[at] ^= bits;
        await expect(decoded(damaged)).rejects.toMatchObject(named);
        await expect(decoded(file.subarray(0, length))).rejects.toMatchObject({ rule: 'truncated' });
      },
    ),
    { numRuns: 400 },
  );
});

test.each([
  ['a huge block count', 'AECODEC1', 36, 2 ** 31, 'frame-fields'],
  ['a huge payload', 'AECODEC1', 152, 2 ** 31 - 1, 'payload'],
  ['a later schema', 'AECODEC1', 8, 4, 'file-header'],
  ['a changed event', 'AEIMPACT', 24 + 96 + 256 + 8, 1, 'audit-sample'],
])('%s is refused', async (_, format, at, word, rule) => {
  const file = fileOf([small], format);
  file.writeUInt32LE(word, at);
  await expect(decoded(file)).rejects.toMatchObject({ rule });
});
