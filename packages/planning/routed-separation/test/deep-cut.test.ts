import { verifyCertificate } from '@servicecut/certificates';
import { createNetwork } from '@servicecut/network';
import { expect, test } from 'vitest';
import { quorum } from '../../../../tooling/testing/quorums.js';
import { cut } from '../src/index.js';

test.each([
  [400, true],
  [8000, false],
])('under a chain of %i that a protected quorum needs, a cut is found and certified', async (servers, optimal) => {
  const file = quorum({ servers, depth: servers });
  file.demands.at(-1).protected = true;
  const targets = Array.from({ length: 0.45 * servers }, (_, at) => `h${at}`);
  const plan = await cut(createNetwork(file), { targets, by: 'locations', timeLimit: 0 });
  expect(plan).toMatchObject({ cost: targets.length, optimal });
  expect(verifyCertificate(plan.certificate()).accepted).toBe(true);
});
