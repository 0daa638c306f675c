import { rank } from '@servicecut/impact';
import { createNetwork } from '@servicecut/network';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { arbitraryInterval, arbitraryScenario } from '../../../../tooling/testing/arbitrary-streams.js';
import {
  createReferenceAccumulator,
  mergeSummaries,
  packetAt,
  RequestAccumulator,
  ResidencyIndex,
  validateStream,
  victimOf,
} from '../src/index.js';

const { accumulate } = createReferenceAccumulator();
const SCENARIO = { blocks: 8, redundancy: 2, resident: 0.5, seed: 1n };

test('each class holds exactly its share of residents', () => {
  fc.assert(
    fc.property(arbitraryScenario(), (scenario) => {
      const index = new ResidencyIndex(scenario);
      const resident = [...Array(scenario.blocks).keys()].filter((block) => index.has(block));
      expect(resident.filter((block) => block < index.half).length).toBe(resident.length / 2);
      expect(Math.abs(resident.length - scenario.resident * scenario.blocks)).toBeLessThanOrEqual(1);
    }),
  );
});

test('adjacent summaries merge, in any order and grouping, to the summary of the whole', async () => {
  await fc.assert(
    fc.asyncProperty(
      arbitraryScenario(6),
      arbitraryInterval(200),
      fc.nat(200),
      fc.nat(200),
      async (scenario, whole, x, y) => {
        fc.pre(whole.from + whole.packets < 2n ** 64n);
        const cuts = [
          0n,
          ...[x, y].map((cut) => BigInt(cut) % (whole.packets + 1n)).sort((p, q) => Number(p - q)),
          whole.packets,
        ];
        const [a, b, c] = await Promise.all(
          [0, 1, 2].map((at) =>
            accumulate(scenario, { from: whole.from + cuts[at], packets: cuts[at + 1] - cuts[at] }),
          ),
        );
        const expected = await accumulate(scenario, whole);
        expect(mergeSummaries(mergeSummaries(a, b), c)).toEqual(expected);
        expect(mergeSummaries(mergeSummaries(c, b), a)).toEqual(expected);
      },
    ),
  );
});

test('gaps, overlaps and other scenarios do not merge', async () => {
  const at = (from, scenario = SCENARIO) => accumulate(scenario, { from, packets: 10n });
  const first = await at(0n);
  for (const [other, message] of [
    [await at(11n), /gap/],
    [await at(9n), /overlap/],
    [first, /overlap/],
    [await at(10n, { ...SCENARIO, seed: 2n }), /seed 1 and 2/],
  ]) {
    expect(() => mergeSummaries(first, other)).toThrow(message);
  }
});

test('a stream that could overflow is refused before it starts', () => {
  const most = (2n ** 64n - 1n) / 1500n;
  expect(() => validateStream(SCENARIO, { from: 0n, packets: most })).not.toThrow();
  expect(() => validateStream(SCENARIO, { from: 0n, packets: most + 1n })).toThrow(/overflow/);
  expect(() => validateStream(SCENARIO, { from: 2n ** 64n - 1n, packets: 2n })).toThrow(/end by 2\^64/);
});

test.each([
  [{ blocks: 1000 }, /power of two.*nearest is 1024/],
  [{ blocks: 2 ** 21 }, /power of two/],
  [{ blocks: 1 }, /power of two/],
  [{ redundancy: 65 }, /1 to 64/],
  [{ resident: 70 }, /Write 70% as 0.7/],
  [{ resident: 0.1234567 }, /six decimals/],
  [{ seed: 2n ** 64n }, /seed/],
])('the scenario %o is refused', (change, message) => {
  expect(() => validateStream({ ...SCENARIO, ...change }, { from: 0n, packets: 1n })).toThrow(message);
});

test('the stream, the request accumulator and graph pricing agree on the same two-hop network', async () => {
  await fc.assert(
    fc.asyncProperty(arbitraryScenario(5), async (scenario) => {
      const summary = await accumulate(scenario, { from: 0n, packets: 300n });
      const packets = Array.from({ length: 300 }, (_, counter) => packetAt(scenario, BigInt(counter)));
      const index = new ResidencyIndex(scenario);
      const resident = Array.from({ length: scenario.blocks }, (_, block) => index.has(block));
      const { blocks } = rank(
        createNetwork({
          origin: 'origin',
          locations: resident.map((flag, block) => ({ id: `${block}`, resident: flag })),
          links: resident.map((_, block) => ['origin', `${block}`]),
          demands: packets.map(({ parents, bytes }, at) => ({
            id: `${at}`,
            servedBy: parents.map(String),
            weight: bytes,
          })),
        }),
      );
      for (const { id, impact } of blocks) expect(summary.byteImpact[id]).toBe(BigInt(impact));

      const requests = new RequestAccumulator(resident);
      requests.add({ parents: packets.slice(0, 100).map(({ parents }) => [...parents, ...parents]) });
      const rest = packets.slice(100).map(({ parents }) => parents);
      const starts = rest.reduce((offsets, list) => offsets.concat(offsets.at(-1) + list.length), [0]);
      requests.add({ parents: Int32Array.from(rest.flat()), starts });
      const { zeroParents, oneParent, manyParents } = summary;
      expect(requests.result()).toEqual({
        impact: [...summary.packetImpact],
        zeroParents,
        oneParent,
        manyParents,
        victim: victimOf(summary),
      });
    }),
    { numRuns: 60 },
  );
});

test('request weights stay exact past 2^53, and a bad batch changes nothing', () => {
  const requests = new RequestAccumulator([true, true]);
  requests.add({ parents: [[0], [0], [0]], weights: [2 ** 53 - 1, 2 ** 53 - 1, 1] });
  expect(() => requests.add({ parents: [[1], [2]] })).toThrow(/request 1: expected a block from 0 to 1/);
  expect(() => requests.add({ parents: [[1], [1]], weights: [1, 0.5] })).toThrow(/weights\[1\]/);
  expect(() => requests.add({ parents: [1, 1], starts: [0, 1] })).toThrow(/starts/);
  expect(requests.result().impact).toEqual([2n ** 54n - 1n, 0n]);
});
