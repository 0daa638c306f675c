import { readFileSync } from 'node:fs';
import { verifyCertificate } from '@servicecut/certificates';
import { createNetwork } from '@servicecut/network';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { effectOf, locationsIn, reachable } from '../../../../tooling/testing/oracle.js';
import { seededIntegers } from '../../../../tooling/testing/random.js';
import { subsetsOf } from '../../../../tooling/testing/subsets.js';
import { problemOf } from '../src/free/free.js';
import { selectByProgram } from '../src/free/program.js';
import { cut, free } from '../src/index.js';

const IDS = [...'abcdefgh'];

/** Eight amounts up to 1e15: spread out, of every magnitude, nearly equal, or huge beside tiny. */
function amounts(below) {
  const draw = [
    () => below(1e9) * 1e6 + below(1e6),
    () => 1 + below(10 ** below(16)),
    () => 1e15 - below(50),
    () => (below(3) === 0 ? 1e15 - below(9) : 1 + below(9)),
  ][below(4)];
  return IDS.map(draw);
}

test('with sizes and weights up to 1e15, the integer program equals exhaustive search', async () => {
  await fc.assert(
    fc.asyncProperty(fc.integer(), async (seed) => {
      const below = seededIntegers(seed);
      const [sizes, weights] = [amounts(below), amounts(below)];
      const file = {
        origin: 'o',
        locations: IDS.map((id, at) => ({ id, size: sizes[at] })),
        links: IDS.flatMap((id, at) => [
          [at > 0 && below(3) === 0 ? IDS[below(at)] : 'o', id],
          [IDS[below(8)], id],
        ]),
        demands: IDS.map((id, at) => ({
          id: `d${id}`,
          servedBy: below(2) ? [id] : [id, IDS[(at + 1) % 8]],
          weight: weights[at],
          protected: below(12) === 0,
        })),
      };
      const options = subsetsOf(IDS).map((blocks) => effectOf(file, blocks));
      const size = options[1 + below(255)].freed + below(2);
      const least = Math.min(
        ...options.filter((each) => each.admissible && each.freed >= size).map((each) => each.impact),
      );
      const { best, bound } = await selectByProgram(problemOf(createNetwork(file), { size, timeLimit: 100 }), {
        blocks: [],
        freed: 0,
        impact: 0,
      });
      expect([bound, best.freed >= size ? best.impact : Infinity]).toEqual([least, least]);
    }),
    { numRuns: 60 },
  );
});

test('with costs up to 1e15, a cut equals exhaustive search', async () => {
  await fc.assert(
    fc.asyncProperty(fc.integer(), async (seed) => {
      const below = seededIntegers(seed);
      const costs = amounts(below);
      // Each target can be cut off by either of two blocks, so this is a weighted vertex cover.
      const pairs = [...IDS, ...IDS].map((id, at) => [id, IDS[(at + 1 + below(7)) % 8]]);
      const targets = pairs.map((_, at) => `t${at}`);
      const file = {
        origin: 'o',
        locations: pairs.flatMap(([first, second], at) => [
          { id: `r${at}`, block: first },
          { id: `t${at}`, block: second },
        ]),
        links: targets.flatMap((id, at) => [
          ['o', `r${at}`],
          [`r${at}`, id],
        ]),
        demands: [],
        blocks: IDS.map((id, at) => ({ id, cost: costs[at] })),
      };
      const least = Math.min(
        ...subsetsOf(IDS)
          .filter((blocks) => ![...reachable(file, locationsIn(file, blocks))].some((id) => targets.includes(id)))
          .map((blocks) => blocks.reduce((sum, id) => sum + costs[IDS.indexOf(id)], 0)),
      );
      const plan = await cut(createNetwork(file), { targets, by: 'blocks', timeLimit: 100 });
      expect(plan).toMatchObject({ cost: least, lowerBound: least, optimal: true });
      expect(verifyCertificate(plan.certificate()).accepted).toBe(true);
    }),
    { numRuns: 40 },
  );
});

test('petabytes counted in bytes are freed optimally', async () => {
  const network = createNetwork(JSON.parse(readFileSync(new URL('petabytes.json', import.meta.url), 'utf8')));
  const plan = await free(network, { size: 1.5e15, timeLimit: 100 });
  expect(plan).toMatchObject({ evict: ['r0', 'r4', 'r18'], impact: 625, optimal: true });
  expect(verifyCertificate(plan.certificate()).accepted).toBe(true);
});
