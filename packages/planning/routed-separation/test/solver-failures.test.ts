import { readFileSync } from 'node:fs';
import { verifyCertificate } from '@servicecut/certificates';
import { createNetwork } from '@servicecut/network';
import { expect, test } from 'vitest';
import { FAULTS, withFault } from '../../../../tooling/testing/faulty-highs.js';
import { problemOf } from '../src/free/free.js';
import { selectByProgram } from '../src/free/program.js';
import { cut } from '../src/index.js';

const petabytes = createNetwork(JSON.parse(readFileSync(new URL('petabytes.json', import.meta.url), 'utf8')));
/** Any two of three blocks cut it, and paths alone do not prove that. */
const triangle = createNetwork({
  origin: 'o',
  locations: [0, 1, 2].flatMap((at) => [
    { id: `r${at}`, block: `b${at}` },
    { id: `t${at}`, block: `b${(at + 1) % 3}` },
  ]),
  links: [0, 1, 2].flatMap((at) => [
    ['o', `r${at}`],
    [`r${at}`, `t${at}`],
  ]),
  demands: [],
});

test.each(Object.entries(FAULTS))('after %s, freeing keeps its plan and gains no bound', async (_, fault) => {
  const first = { blocks: [0], freed: 1_200_000_000_000_001, impact: 575 };
  for (const size of [1e15, 1.5e15]) {
    const [found] = await withFault(fault, () => selectByProgram(problemOf(petabytes, { size }), first));
    expect(found).toEqual({ best: first, bound: 0 });
  }
});

test.each(Object.entries(FAULTS))('after %s, a cut keeps its plan and is not called optimal', async (_, fault) => {
  const [plan] = await withFault(fault, () => cut(triangle, { targets: ['t0', 't1', 't2'], by: 'blocks' }));
  expect(plan).toMatchObject({ cost: 2, lowerBound: 1, optimal: false });
  expect(verifyCertificate(plan.certificate()).accepted).toBe(true);
});
