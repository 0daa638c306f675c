import { verifyCertificate } from '@servicecut/certificates';
import { createNetwork } from '@servicecut/network';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { arbitraryNetwork } from '../../../../tooling/testing/arbitrary-networks.js';
import { candidates, effectOf } from '../../../../tooling/testing/oracle.js';
import { seededIntegers } from '../../../../tooling/testing/random.js';
import { planWaves } from '../src/index.js';

const isSafe = (file, blocks, { maxImpact, maxSize = Infinity }) => {
  const { admissible, impact, lost } = effectOf(file, blocks);
  return blocks.length <= maxSize && admissible && (maxImpact === undefined ? lost.length === 0 : impact <= maxImpact);
};

/** The fewest safe sets that cover the blocks, and of such covers the least that the largest set can be. */
function bestByExhaustion(file, blocks, options) {
  const sets = Array.from({ length: 2 ** blocks.length }, (_, mask) => blocks.filter((_, bit) => (mask >> bit) & 1));
  const safe = sets.map((set) => isSafe(file, set, options));
  const fewestWithin = (largest) => {
    const fewest = sets.map((_, mask) => (mask === 0 ? 0 : Infinity));
    for (let mask = 1; mask < sets.length; mask++)
      for (let part = mask; part > 0; part = (part - 1) & mask)
        if (safe[part] && sets[part].length <= largest) fewest[mask] = Math.min(fewest[mask], fewest[mask ^ part] + 1);
    return fewest.at(-1);
  };
  const count = fewestWithin(Infinity);
  return { count, largest: sets.map((_, size) => size).find((size) => fewestWithin(size) === count) };
}

/** Networks in which blocks back one another, so that most can go alone and many cannot go together. */
function redundant(seed, blockCount) {
  const below = seededIntegers(seed);
  const count = blockCount + below(blockCount);
  const name = (node) => (node < 0 ? 'origin' : `n${node}`);
  const nodes = Array.from({ length: count }, (_, node) => node);
  const isFlat = below(3) === 0;
  const feeder = (node) =>
    isFlat || node < 3 ? -1 : below(5) === 0 ? below(count) : node - 1 - below(Math.min(node, 8));
  return {
    origin: 'origin',
    locations: nodes.map((node) => ({ id: name(node), block: `b${node % blockCount}`, protected: below(60) === 0 })),
    links: nodes.flatMap((node) => Array.from({ length: 2 + below(2) }, () => [name(feeder(node)), name(node)])),
    demands: Array.from({ length: 1 + below(3 * count) }, (_, demand) => {
      const need = 1 + below(3);
      const servedBy = Array.from({ length: need + 1 + below(3) }, () => name(below(count)));
      return { id: `d${demand}`, servedBy, need, weight: below(6), protected: below(4) === 0 };
    }),
  };
}

const limits = fc.record({
  maxImpact: fc.constantFrom(undefined, undefined, 0, 4, 9),
  maxSize: fc.constantFrom(undefined, undefined, 2, 3),
});
const seeds = fc.noBias(fc.integer());

test.each([
  ['any', arbitraryNetwork({ locations: 16, blocks: 10 })],
  ['redundant', fc.tuple(seeds, fc.integer({ min: 4, max: 10 })).map(([seed, count]) => redundant(seed, count))],
])('on %s small networks it equals exhaustive search, and is proved', async (_, networks) => {
  const property = fc.asyncProperty(networks, limits, async (file, options) => {
    const plan = await planWaves(createNetwork(file), { ...options, timeLimit: 600 });
    const able = candidates(file).filter((block) => isSafe(file, [block], options));
    const { count, largest } = bestByExhaustion(file, able, options);
    expect(plan.waves.flat().sort()).toEqual(able.toSorted());
    expect(plan.stuck.toSorted()).toEqual(
      candidates(file)
        .filter((block) => !able.includes(block))
        .sort(),
    );
    expect(plan.waves.every((wave) => isSafe(file, wave, options))).toBe(true);
    expect(plan).toMatchObject({ optimal: true, lowerBound: count, waves: { length: count } });
    expect(plan.waves[0]?.length ?? 0).toBe(largest);
    expect(verifyCertificate(plan.certificate())).toMatchObject({ accepted: true });
  });
  await fc.assert(property, { numRuns: 80 });
});

test('on larger networks every wave is safe, wherever the search is stopped', async () => {
  const property = fc.asyncProperty(seeds, limits, fc.constantFrom(0, 0.05), async (seed, options, timeLimit) => {
    const file = redundant(seed, 60);
    const plan = await planWaves(createNetwork(file), { ...options, timeLimit, seed });
    expect([...plan.waves.flat(), ...plan.stuck].sort()).toEqual(candidates(file).sort());
    expect(plan.waves.every((wave) => isSafe(file, wave, options))).toBe(true);
    expect(verifyCertificate(plan.certificate())).toMatchObject({ accepted: true });
  });
  await fc.assert(property, { numRuns: 40 });
});

/** Hosts in racks, with each item's copies in different racks, and nothing to show which rack a host is in. */
function racked(hosts, racks, items) {
  const below = seededIntegers(5);
  const ids = Array.from({ length: hosts }, (_, host) => `h${host}`);
  const inRack = (rack) => ids[(rack % racks) + racks * below(hosts / racks)];
  return createNetwork({
    origin: 'o',
    locations: ids.toSorted().map((id) => ({ id })),
    links: ids.map((id) => ['o', id]),
    demands: Array.from({ length: items }, (_, item) => ({
      id: `i${item}`,
      need: 2,
      servedBy: [0, 1, 2 + below(racks - 2)].map((step) => inRack(item + step)),
    })),
  });
}

test('it finds the racks, stops at its bound, and gives the same plan for the same seed', async () => {
  const network = racked(120, 4, 600);
  const [first, second] = [
    await planWaves(network, { timeLimit: 600, seed: 3 }),
    await planWaves(network, { timeLimit: 600, seed: 3 }),
  ];
  expect(first.waves.map((wave) => wave.length)).toEqual([30, 30, 30, 30]);
  expect(first.optimal).toBe(true);
  expect(second.waves).toEqual(first.waves);
});

test('only the blocks asked about are planned', async () => {
  const plan = await planWaves(racked(12, 4, 60), { only: ['h4', 'h0', 'h1'] });
  expect(plan.waves).toEqual([['h0', 'h4'], ['h1']]);
  expect(verifyCertificate(plan.certificate()).accepted).toBe(true);
});

test('a signal ends the search with the best plan so far', async () => {
  const below = seededIntegers(1);
  const ids = Array.from({ length: 200 }, (_, host) => `h${host}`);
  const pairs = ids.flatMap((a, at) =>
    ids.slice(0, at).flatMap((b) => (below(2) ? [{ id: a + b, servedBy: [a, b] }] : [])),
  );
  const network = createNetwork({
    origin: 'o',
    locations: ids.map((id) => ({ id })),
    links: ids.map((id) => ['o', id]),
    demands: pairs,
  });
  const stop = new AbortController();
  const plan = await planWaves(network, { timeLimit: 1e5, signal: stop.signal, onProgress: () => stop.abort() });
  expect(plan.optimal).toBe(false);
  expect(verifyCertificate(plan.certificate()).accepted).toBe(true);
});

test('where a wave would rest on a missing fact, it cannot tell', async () => {
  const unknowns = [{ problem: 'h1 is a mystery', fix: 'Look', locations: ['h1'] }];
  const network = { ...racked(12, 4, 60), replicaMap: { occupied: [], assumptions: [], unknowns } };
  await expect(planWaves(network)).rejects.toMatchObject({ code: 'cannot-tell' });
  expect((await planWaves(network, { only: ['h0'] })).waves).toEqual([['h0']]);
});

test.each([
  { maxSize: 0 },
  { maxImpact: -1 },
  { timeLimit: '1' },
  { seed: 0.5 },
  { only: 'h0' },
  { only: ['nobody'] },
  { signal: 1 },
])('%j is refused', async (options) => {
  await expect(planWaves(racked(12, 4, 60), options)).rejects.toMatchObject({ code: 'bad-argument' });
});
