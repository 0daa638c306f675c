import { verifyCertificate } from '@servicecut/certificates';
import { createNetwork } from '@servicecut/network';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { arbitraryNetwork } from '../../../../tooling/testing/arbitrary-networks.js';
import { blockOf, effectOf, rankByTraversal } from '../../../../tooling/testing/oracle.js';
import { chain, ladder, reordered, tangle, tiered, undirected } from '../../../../tooling/testing/shapes.js';
import { flowOrder } from '../src/flow-order.js';
import { check, priceBlocks, rank, reach, unservedProtectedDemands } from '../src/index.js';
import { price } from '../src/price.js';

const anyNetwork = fc.oneof(arbitraryNetwork(), arbitraryNetwork(), arbitraryNetwork({ locations: 120 }));

function expectOracleRanking(file) {
  const { certificate, ...ranking } = rank(createNetwork(file));
  expect(ranking).toEqual(rankByTraversal(file));
  expect(verifyCertificate(certificate())).toMatchObject({ accepted: true });
}

test('the ranking equals one traversal per block, and its certificate is accepted', () => {
  fc.assert(fc.property(anyNetwork, expectOracleRanking), { numRuns: 1000 });
});

test('the bit-parallel fallback gives the same prices', () => {
  fc.assert(
    fc.property(anyNetwork, (file) => {
      const network = createNetwork(file);
      expect(price(network, { sets: 0, steps: 0 }).prices).toEqual(priceBlocks(network));
    }),
  );
});

test('in flow order, a link leads backward only within a cycle', () => {
  fc.assert(
    fc.property(arbitraryNetwork({ locations: 30 }), (file) => {
      const network = createNetwork(file);
      const reached = reach(network).order;
      const order = [...flowOrder(network, reached).order];
      expect(order.toSorted()).toEqual([...reached].sort());
      const next = (node) =>
        [...network.links.items.subarray(network.links.start[node], network.links.start[node + 1])].filter((to) =>
          order.includes(to),
        );
      for (const from of order) {
        const later = new Set(next(from).filter((to) => order.indexOf(to) < order.indexOf(from)));
        if (later.size === 0) continue;
        for (const node of later) for (const to of next(node)) later.add(to);
        expect(later).toContain(from);
      }
    }),
  );
});

/** A chain in which every node is also fed, late, by a detour that avoids all before it. */
function lateDetours(depth) {
  const file = chain(depth);
  for (let level = 0; level < 3 * depth; level++) {
    file.locations.push({ id: `slow${level}` });
    file.links.push([level === 0 ? 'origin' : `slow${level - 1}`, `slow${level}`]);
    if (level >= 2 * depth) file.links.push([`slow${level}`, `n${level - 2 * depth}`]);
  }
  return file;
}

const ring = (depth) => undirected({ ...chain(depth), links: [...chain(depth).links, ['origin', `n${depth - 1}`]] });

const DEEP_SHAPES = {
  chain,
  'shuffled chain': (depth) => reordered(chain(depth)),
  'two-way chain': (depth) => undirected(chain(depth)),
  ring,
  ladder,
  'shuffled two-way ladder': (depth) => reordered(undirected(ladder(depth))),
  'ladder with separate rails': (depth) => ladder(depth, { crossed: false }),
  'ladder that needs both rails': (depth) => ladder(depth, { crossed: false, rungBlocks: false, need: 2 }),
  'pair of unrelated chains': (depth) => reordered(ladder(depth, { crossed: false, rungBlocks: false })),
  'chain with late detours': lateDetours,
};

test.each(Object.entries(DEEP_SHAPES))('a %s is priced exactly, and at depth still shares its sets', (_, shape) => {
  expectOracleRanking(shape(90));
  const network = createNetwork(shape(20_000));
  expect(price(network).labels(Infinity).low.length).toBeLessThan(30 * network.locationCount);
  expect(verifyCertificate(rank(network).certificate()).accepted).toBe(true);
});

test('a tiered network is priced exactly', () => {
  expectOracleRanking(tiered(1500));
});

test('a network that defeats sharing is still priced and certified', () => {
  const network = createNetwork(tangle(4000, 20_000));
  const { blocks, certificate } = rank(network);
  expect(certificate().evidence.labels).toBeNull();
  expect(verifyCertificate(certificate()).accepted).toBe(true);
  for (const { id, impact } of [blocks[0], blocks[1999], blocks[3999]])
    expect(check(network, [id]).impact).toBe(impact);
});

test.each(['a', 'b', 'c'])('the adversary of Theorem 6.8 cannot make us pick %s', (oblivious) => {
  const ids = ['a', 'b', 'c'];
  const demands = ids.flatMap((id) =>
    Array.from({ length: id === oblivious ? 1000 : 1 }, (_, at) => ({ id: id + at, servedBy: [id] })),
  );
  const { blocks } = rank(
    createNetwork({ origin: 'o', locations: ids.map((id) => ({ id })), links: ids.map((id) => ['o', id]), demands }),
  );
  expect(blocks.map(({ impact }) => impact)).toEqual([1, 1, 1000]);
  expect(blocks[2].id).toBe(oblivious);
});

test('a joint eviction equals the oracle, and its certificate is accepted', () => {
  const cases = anyNetwork.chain((file) =>
    fc.tuple(fc.constant(file), fc.subarray([...new Set(file.locations.map(blockOf))])),
  );
  fc.assert(
    fc.property(cases, ([file, blocks]) => {
      const result = check(createNetwork(file), blocks);
      expect(result).toMatchObject(effectOf(file, blocks));
      expect(verifyCertificate(result.certificate()).accepted).toBe(true);
    }),
  );
});

test('two blocks that back each other cost nothing alone and everything together', () => {
  const network = createNetwork(ladder(1, { rungBlocks: false }));
  expect(rank(network).blocks.map(({ impact }) => impact)).toEqual([0, 0]);
  expect(check(network, ['a0', 'b0']).impact).toBe(1);
});

test('protected demand that is unserved already blocks nothing, and is reported', () => {
  const network = createNetwork({
    origin: 'o',
    locations: [{ id: 'a' }],
    demands: [{ id: 'd', servedBy: ['a'], protected: true }],
  });
  expect(rank(network).victim).toBe('a');
  expect(unservedProtectedDemands(network)).toEqual(['d']);
});
