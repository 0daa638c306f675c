import { verifyCertificate } from '@servicecut/certificates';
import { createNetwork } from '@servicecut/network';
import { seededRandom } from '@servicecut/seeded-random';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { arbitraryNetwork } from '../../../../tooling/testing/arbitrary-networks.js';
import { candidates, effectOf } from '../../../../tooling/testing/oracle.js';
import { seededIntegers, shuffled } from '../../../../tooling/testing/random.js';
import { tiered, undirected } from '../../../../tooling/testing/shapes.js';
import { subsetsOf } from '../../../../tooling/testing/subsets.js';
import { blockItems } from '../src/block-items.js';
import { problemOf } from '../src/free/free.js';
import { Incumbent } from '../src/free/incumbent.js';
import { ItemTable } from '../src/free/item-table.js';
import { LiveEviction } from '../src/free/live-eviction.js';
import { searchLocally } from '../src/free/local-search.js';
import { free } from '../src/index.js';
import { Trials } from '../src/trial.js';

const flattened = (file) => ({ ...file, links: file.locations.map(({ id }) => ['origin', id]) });
const anyShape = (bounds) =>
  fc.oneof(arbitraryNetwork(bounds), arbitraryNetwork(bounds).map(undirected), arbitraryNetwork(bounds).map(flattened));
const flips = fc.array(fc.noBias(fc.nat()), { minLength: 40, maxLength: 80 });
const evictedIn = ({ evicted }) => [...evicted.keys()].filter((block) => evicted[block]);

function expectAsTraversal(trials, state) {
  const { impact, lostProtected } = trials.run(evictedIn(state));
  expect([state.impact, state.lostProtected]).toEqual([impact, lostProtected.length]);
}

/** The local search alone, from nothing, for a number of slices. */
function searched(network, size, slices, seed = 1) {
  const problem = problemOf(network, { size, timeLimit: Infinity });
  const best = new Incumbent(problem, { blocks: [], freed: 0, impact: 0 });
  const search = searchLocally(problem, best, seededRandom(seed));
  for (let slice = 0; slice < slices && !best.meetsBound; slice++) search.next();
  return best;
}

/** Each item has six copies in different racks, and can lose two. */
function rackAware(racks, perRack, items) {
  const below = seededIntegers(4);
  const hosts = shuffled(
    Array.from({ length: racks * perRack }, (_, host) => `h${host}`),
    below,
  );
  const demands = Array.from({ length: items }, (_, item) => ({
    id: `i${item}`,
    need: 4,
    servedBy: shuffled([...Array(racks).keys()], below)
      .slice(0, 6)
      .map((rack) => `h${rack * perRack + below(perRack)}`),
  }));
  return flattened({ origin: 'origin', locations: hosts.map((id) => ({ id })), demands });
}

test('local updates of reachability equal a traversal after every flip', () => {
  fc.assert(
    fc.property(anyShape({ locations: 40, blocks: 25 }), flips, (file, picks) => {
      const trials = new Trials(createNetwork(file));
      const state = new LiveEviction(trials);
      for (const pick of picks) {
        // Mostly giving back, so that much stays reached.
        const out = evictedIn(state);
        state.flip(out.length > 0 && pick % 5 < 2 ? out[pick % out.length] : (pick >> 3) % state.evicted.length);
        expectAsTraversal(trials, state);
      }
    }),
    { numRuns: 300 },
  );
});

test('the table of a replica map equals a traversal, and its prices equal fresh ones', () => {
  fc.assert(
    fc.property(arbitraryNetwork().map(flattened), flips, fc.boolean(), (file, picks, isSmooth) => {
      const trials = new Trials(createNetwork(file));
      const table = new ItemTable(trials.network, blockItems(trials.network, trials.before));
      table.score((weight) => weight, isSmooth);
      for (const block of picks.map((pick) => pick % table.evicted.length)) {
        const foretold = table.impact + table.change[block];
        table.flip(block);
        expectAsTraversal(trials, table);
        if (!isSmooth) expect(table.impact).toBe(foretold);
      }
      const kept = table.change.slice();
      table.score((weight) => weight, isSmooth);
      for (const [block, change] of kept.entries()) expect(change).toBeCloseTo(table.change[block]);
    }),
  );
});

test('the search alone finds the optimum of a small network, and its bound never passes it', () => {
  fc.assert(
    fc.property(
      anyShape({ locations: 20, blocks: 8 }),
      fc.noBias(fc.integer({ min: 1, max: 100 })),
      (file, percent) => {
        const options = subsetsOf(candidates(file))
          .map((blocks) => effectOf(file, blocks))
          .filter(({ admissible }) => admissible);
        const size = Math.ceil((Math.max(...options.map(({ freed }) => freed)) * percent) / 100);
        const least = Math.min(...options.filter(({ freed }) => freed >= size).map(({ impact }) => impact));
        const network = createNetwork(file);
        const best = searched(network, size, 12);
        expect(best.bound).toBeLessThanOrEqual(least);
        const ids = best.selection.blocks.map((block) => network.blocks.ids[block]);
        expect(effectOf(file, ids)).toMatchObject({ admissible: true, impact: least, freed: best.freed });
      },
    ),
    { numRuns: 200 },
  );
});

test('hidden racks are found, and a plan of no impact ends the search', async () => {
  const plan = await free(createNetwork(rackAware(10, 20, 8000)), { size: 38, timeLimit: Infinity });
  expect(plan).toMatchObject({ impact: 0, optimal: true });
});

test('where protection stops the first plan short, the search finds one', async () => {
  const file = rackAware(10, 20, 8000);
  const network = createNetwork({ ...file, demands: file.demands.map((demand) => ({ ...demand, protected: true })) });
  expect((await free(network, { size: 40, timeLimit: 0 })).evict).toBeNull();
  expect(await free(network, { size: 40, timeLimit: Infinity })).toMatchObject({ freed: 40, impact: 0 });
});

test('a seed fixes the search', () => {
  const network = createNetwork(tiered(3000));
  const [first, again, other] = [1, 1, 2].map((seed) => searched(network, 900, 20, seed).selection);
  expect(again).toEqual(first);
  expect(other).not.toEqual(first);
});

test('a signal from a timer ends the search with the best plan that it reported', async () => {
  const stop = new AbortController();
  const heard = [];
  const plan = await free(createNetwork(tiered(20_000)), {
    size: 6000,
    timeLimit: Infinity,
    signal: stop.signal,
    onProgress(progress) {
      heard.push(progress);
      if (progress.impact < heard[0].impact) setTimeout(() => stop.abort());
    },
  });
  const impacts = heard.map(({ impact }) => impact);
  expect(impacts).toEqual(impacts.toSorted((a, b) => b - a));
  expect(plan.impact).toBeLessThanOrEqual(impacts.at(-1));
  expect(plan.lowerBound).toBeGreaterThanOrEqual(heard.at(-1).lowerBound);
  expect(verifyCertificate(plan.certificate()).accepted).toBe(true);
});

test.each([{ seed: 0.5 }, { signal: true }, { onProgress: 1 }])('%o is refused', async (options) => {
  await expect(free(createNetwork(tiered(100)), { size: 1, ...options })).rejects.toThrow(Object.keys(options)[0]);
});
