import { verifyCertificate } from '@servicecut/certificates';
import { createNetwork } from '@servicecut/network';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { arbitraryNetwork } from '../../../../tooling/testing/arbitrary-networks.js';
import {
  blockOf,
  candidates,
  effectOf,
  locationsIn,
  reachable,
  servedDemands,
} from '../../../../tooling/testing/oracle.js';
import { tiered, undirected } from '../../../../tooling/testing/shapes.js';
import { subsetsOf } from '../../../../tooling/testing/subsets.js';
import { problemOf } from '../src/free/free.js';
import { selectByProgram } from '../src/free/program.js';
import { cut, explain, free } from '../src/index.js';

/** Mostly small, because the oracle tries every subset. */
const upTo14Blocks = fc.oneof(
  { weight: 30, arbitrary: arbitraryNetwork({ locations: 20, blocks: 9 }) },
  {
    weight: 1,
    arbitrary: arbitraryNetwork({ locations: 30, blocks: 14 }).filter((file) => candidates(file).length >= 12),
  },
);
const admissibleSubsets = (file) =>
  subsetsOf(candidates(file))
    .map((blocks) => ({ blocks, ...effectOf(file, blocks) }))
    .filter(({ admissible }) => admissible);
const leastOf = (values) => (values.length > 0 ? values.reduce((a, b) => Math.min(a, b)) : null);

function expectAccepted(plan) {
  const verdict = verifyCertificate(plan.certificate());
  expect(verdict).toMatchObject({ accepted: true });
  return verdict;
}

async function expectOptimalCut(given, by, picks, costs) {
  const file =
    by === 'blocks' ? given : { ...given, locations: given.locations.map((each) => ({ ...each, block: each.id })) };
  const ids = [...new Set(file.locations.map(blockOf))];
  const costOf = (blocks) => blocks.reduce((sum, id) => sum + (costs ? costs[ids.indexOf(id) % costs.length] : 1), 0);
  const targets = picks.map((pick) => file.locations[pick % file.locations.length].id);
  const isCut = (blocks) => ![...reachable(file, locationsIn(file, blocks))].some((id) => targets.includes(id));
  const best = leastOf(
    admissibleSubsets(file)
      .filter(({ blocks }) => isCut(blocks))
      .map(({ blocks }) => costOf(blocks)),
  );
  const plan = await cut(
    createNetwork({ ...given, blocks: costs ? ids.map((id) => ({ id, cost: costOf([id]) })) : [] }),
    { targets, by },
  );
  expect(plan).toMatchObject({ cost: best, lowerBound: best, optimal: true });
  if (best === null) expect(plan.protectedDemands.length + plan.protectedLocations.length).toBeGreaterThan(0);
  else
    expect([isCut(plan.evict), effectOf(file, plan.evict).admissible, costOf(plan.evict)]).toEqual([true, true, best]);
  return expectAccepted(plan);
}

const picks = fc.array(fc.noBias(fc.nat()), { minLength: 1, maxLength: 6 });

test('a cut by blocks equals exhaustive search, with costs or without', async () => {
  const costs = fc.option(fc.array(fc.nat(9), { minLength: 5 }), { freq: 2 });
  await fc.assert(
    fc.asyncProperty(
      upTo14Blocks,
      picks,
      costs,
      async (file, chosen, each) => void (await expectOptimalCut(file, 'blocks', chosen, each)),
    ),
  );
});

test('a cut by locations equals exhaustive search, and is proved optimal unless demand is protected', async () => {
  await fc.assert(
    fc.asyncProperty(arbitraryNetwork({ locations: 10 }), picks, async (file, chosen) => {
      const { notProved } = await expectOptimalCut(file, 'locations', chosen);
      if (!file.demands.some((demand) => demand.protected)) expect(notProved).toEqual([]);
    }),
  );
});

test('when the minimum cut would cut off protected demand, a dearer one is found', async () => {
  const links = [
    ['o', 'a'],
    ['o', 'b'],
    ...['a', 'b'].flatMap((from) => ['t1', 't2', 't3', 'bank'].map((to) => [from, to])),
  ];
  const locations = ['a', 'b', 't1', 't2', 't3', 'bank'].map((id) => ({ id }));
  const network = createNetwork({
    origin: 'o',
    locations,
    links,
    demands: [{ id: 'd', servedBy: ['bank'], protected: true }],
  });
  const plan = await cut(network, { targets: ['t1', 't2', 't3'], by: 'locations' });
  expect(plan).toMatchObject({ evict: ['t1', 't2', 't3'], optimal: true });
  expect(expectAccepted(plan).notProved).toEqual([expect.stringMatching(/only the solver's word/)]);
});

test('freeing equals exhaustive search, by branch and bound and by the integer program', async () => {
  await fc.assert(
    fc.asyncProperty(upTo14Blocks, fc.noBias(fc.nat(100)), async (file, percent) => {
      const network = createNetwork(file);
      const size = (effectOf(file, candidates(file)).freed * percent) / 100;
      const options = admissibleSubsets(file);
      const best = leastOf(options.filter(({ freed }) => freed >= size).map(({ impact }) => impact));
      const freeable = best === null ? -leastOf(options.map(({ freed }) => -freed)) : null;
      const plan = await free(network, { size });
      expect(plan).toMatchObject({ impact: best, lowerBound: best, optimal: true, freeable });
      if (plan.evict)
        expect(effectOf(file, plan.evict)).toMatchObject({ admissible: true, impact: best, freed: plan.freed });
      expectAccepted(plan);

      const problem = problemOf(network, { size });
      if (problem.eligible.length === 0) return;
      const found = await selectByProgram(problem, { blocks: [], freed: 0, impact: 0 });
      expect(found).toMatchObject(
        best === null ? { bound: Infinity, best: { freed: freeable } } : { bound: best, best: { impact: best } },
      );
    }),
  );
});

test.each([
  ['a tiered network', () => tiered(30_000)],
  ['one large cycle', () => undirected(tiered(20_000))],
])('on %s too large to solve, freeing gives a valid plan and does not call it optimal', async (_, make) => {
  const file = make();
  for (let demand = 0; demand < file.demands.length; demand += 50) file.demands[demand].protected = true;
  for (const timeLimit of [0.5, 0]) {
    const plan = await free(createNetwork(file), { size: 3000, timeLimit });
    expect(plan).toMatchObject({ freed: 3008, optimal: false });
    expect(plan.lowerBound).toBeGreaterThan(0);
    expect(expectAccepted(plan).provedOptimal).toBe(false);
  }
});

test('a demand has paths or a separating set, never both, and the other claim cannot be forged', () => {
  fc.assert(
    fc.property(
      arbitraryNetwork().filter((file) => file.demands.length > 0),
      fc.nat(),
      (file, pick) => {
        const evict = candidates(file).filter((_, at) => (pick >> at) % 4 === 0);
        const served = servedDemands(file, locationsIn(file, evict));
        for (const demand of file.demands) {
          const explanation = explain(createNetwork(file), demand.id, { evict });
          expect(explanation.served).toBe(served.includes(demand));
          expectAccepted(explanation);
          const honest = explanation.certificate();
          const paths = explanation.paths.slice(explanation.served ? 1 : 0);
          expect(
            verifyCertificate({ ...honest, claim: { ...honest.claim, paths, served: !explanation.served } }).accepted,
          ).toBe(false);
        }
      },
    ),
  );
});
