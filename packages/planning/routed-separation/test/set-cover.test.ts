// The paper cited here is "Service-Cut Certificates for Aligned Eviction in Tiered Cache Networks".
import { readFileSync } from 'node:fs';
import { verifyCertificate } from '@servicecut/certificates';
import { createNetwork } from '@servicecut/network';
import { expect, test } from 'vitest';
import { corpusPath } from '../../../../tooling/testing/corpus.js';
import { cut } from '../src/index.js';

/** Theorem 5.2: a chain for each element, through a location in each set that holds it. */
function reduction(context, name) {
  const numbers = readFileSync(corpusPath(context, 'data/setcover', `${name}.txt`), 'utf8')
    .trim()
    .split(/\s+/)
    .map(Number);
  const isSteiner = name.startsWith('stn');
  const [elements, sets] = isSteiner ? numbers.splice(0, 2).reverse() : numbers.splice(0, 2);
  const costs = isSteiner ? [] : numbers.splice(0, sets);
  const file = {
    origin: 'origin',
    locations: [{ id: 'target', protected: true }],
    links: [],
    blocks: costs.map((cost, at) => ({ id: `${at + 1}`, cost })),
  };
  for (let element = 0; element < elements; element++) {
    let from = 'origin';
    for (const set of numbers.splice(0, isSteiner ? 3 : numbers.shift())) {
      file.locations.push({ id: `${element}/${set}`, block: `${set}` });
      file.links.push([from, `${element}/${set}`]);
      from = `${element}/${set}`;
    }
    file.links.push([from, 'target']);
  }
  return createNetwork(file);
}

test.for([
  ['stn15', 9],
  ['stn27', 18],
  ['scpe1', 5],
  ['scp41', 429],
])('%s has the published optimum %d', async ([name, cost], context) => {
  const plan = await cut(reduction(context, name), { targets: ['target'], by: 'blocks', timeLimit: 100 });
  expect(plan).toMatchObject({ cost, optimal: true });
  // Only scp41's linear relaxation is tight.
  expect(verifyCertificate(plan.certificate()).notProved).toHaveLength(name === 'scp41' ? 0 : 1);
});

test('stn135 gets within 5% of 103 at the time limit, and is not called optimal', async (context) => {
  const plan = await cut(reduction(context, 'stn135'), { targets: ['target'], by: 'blocks' });
  expect(plan.optimal).toBe(false);
  expect(plan.cost).toBeLessThanOrEqual(108);
  expect(plan.lowerBound).toBeLessThanOrEqual(103);
  expect(verifyCertificate(plan.certificate()).accepted).toBe(true);
});
