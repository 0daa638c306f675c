import { readFileSync } from 'node:fs';
import { createNetwork } from '@servicecut/network';
import { cut, explain, free } from '@servicecut/routed-separation';
import { expect, test } from 'vitest';
import { EXAMPLE } from '../../../../tooling/testing/commands.js';
import { certificateText, verifyCertificateFile } from '../src/index.js';

const network = createNetwork(JSON.parse(readFileSync(EXAMPLE, 'utf8')));
const HONEST = {
  cut: await cut(network, { targets: ['edge-nyc-1a', 'edge-ord-1a', 'edge-waw-1a'], by: 'locations' }),
  free: await free(network, { size: 12_000 }),
  served: explain(network, 'tokyo'),
  separated: explain(network, 'tokyo', { evict: ['sjc-relay'] }),
};
const fileOf = (plan) => JSON.parse([...certificateText(plan.certificate())].join(''));
const claiming = (change) => (file) => Object.assign(file.claim, change);
const denyingAnyPlan = ({ claim, evidence }) => {
  for (const field of ['evict', 'cost', 'freed', 'impact', 'lowerBound']) if (field in claim) claim[field] = null;
  evidence.after = null;
};

test.each([
  ['cut', 'another target', 'goal', ({ claim }) => claim.targets.push('edge-fra-1a')],
  ['cut', 'a lower cost', 'claim-value', claiming({ cost: 1 })],
  ['cut', 'a bound above its cost', 'bound', claiming({ optimal: false, lowerBound: 9 })],
  ['cut', 'doubled shares', 'packing', ({ evidence }) => evidence.shares.fill(2)],
  [
    'cut',
    'a path that skips a hop',
    'path',
    ({ evidence }) => evidence.paths.items.splice(1, 1, evidence.paths.items[2]),
  ],
  ['cut', 'a path that stops short', 'path', ({ evidence }) => evidence.paths.start[evidence.shares.length]--],
  ['cut', 'a denominator of 0', 'shape', ({ evidence }) => Object.assign(evidence, { denominator: 0 })],
  ['free', 'a larger size', 'goal', claiming({ size: 12_001 })],
  ['free', 'a lower impact', 'claim-value', claiming({ impact: 0, lowerBound: 0 })],
  ['free', 'a gap that it calls optimal', 'bound', claiming({ lowerBound: 0 })],
  ['free', 'a pivot out of range', 'shape', ({ evidence }) => Object.assign(evidence, { pivot: 999 })],
  ['served', 'a path through an evicted block', 'path', claiming({ evict: ['sjc-relay'] })],
  ['served', 'a path to the wrong demand', 'path', claiming({ demand: 'oslo' })],
  ['separated', 'a set that is not closed', 'separation', claiming({ evict: [] })],
  ['separated', 'a server left out', 'separation', ({ claim }) => claim.separated.shift()],
  ['separated', 'the wrong culprit', 'claim-value', claiming({ blockedBy: ['relay-lax'] })],
])('a %s certificate with %s breaks the rule %s', (kind, _, rule, forge) => {
  const file = fileOf(HONEST[kind]);
  expect(verifyCertificateFile(file).accepted).toBe(true);
  forge(file);
  expect(verifyCertificateFile(file)).toMatchObject({ accepted: false, rule });
});

test.each([
  ['cut', 'that no plan exists', denyingAnyPlan],
  ['free', 'that no plan exists', denyingAnyPlan],
  ['free', 'of a wasteful plan as optimal', claiming({ size: 1 })],
])("a %s certificate's false claim %s is never reported as proved", (kind, _, forge) => {
  const file = fileOf(HONEST[kind]);
  forge(file);
  const { proved, notProved, ...rest } = verifyCertificateFile(file);
  expect(rest).toMatchObject({ provedOptimal: false, wholeClaimProved: false });
  expect(proved.join()).not.toMatch(/is optimal|There is no/);
  expect(notProved.join()).toMatch(/only the solver's word/);
});
