// The paper cited here is "Service-Cut Certificates for Aligned Eviction in Tiered Cache Networks".
import { createHash } from 'node:crypto';
import { appendFileSync, copyFileSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { decodeFrames, encodeFrames } from '@servicecut/codec';
import { createCpuAccumulator } from '@servicecut/cpu-accumulator';
import { localExecutor, PAPER_PLAN } from '@servicecut/matrix';
import { auditMatrix, runMatrix } from '@servicecut/matrix/node';
import { expect, test } from 'vitest';
import { scratchFolder } from '../../../../tooling/testing/scratch.js';

const executor = localExecutor(await createCpuAccumulator());
const PLAN = {
  blocks: [64],
  redundancy: [1, 3],
  resident: [0.7],
  replicates: 2,
  seed: 1n,
  length: { packets: 50_000n },
};
const FRAME = 'scenario-01-0.aec';

async function finishedFolder(plan = PLAN) {
  const folder = scratchFolder();
  await runMatrix(folder, plan, { executor });
  return folder;
}

function rehash(folder) {
  const manifest = JSON.parse(readFileSync(join(folder, 'manifest.json'), 'utf8'));
  const names = readdirSync(folder).filter((name) => name !== 'manifest.json');
  manifest.sha256 = Object.fromEntries(
    names.map((name) => [
      name,
      createHash('sha256')
        .update(readFileSync(join(folder, name)))
        .digest('hex'),
    ]),
  );
  writeFileSync(join(folder, 'manifest.json'), JSON.stringify(manifest));
}

/** Changes one run as a careful forger would, with every digest redone. */
const forge = (change) => async (folder) => {
  const { value: frame } = await decodeFrames([readFileSync(join(folder, FRAME))]).next();
  const results = readFileSync(join(folder, 'results.jsonl'), 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  const reported = Object.values(results[2].victims).map(({ block }) => block);
  const unreported = [...Array(32).keys()].filter(
    (block) => frame.packetImpact[block] > 0n && !reported.includes(block),
  );
  change({ frame, result: results[2], results, unreported });
  writeFileSync(join(folder, FRAME), Buffer.concat([...encodeFrames([frame])]));
  writeFileSync(join(folder, 'results.jsonl'), results.map((result) => `${JSON.stringify(result)}\n`).join(''));
  rehash(folder);
};

const move = (frame, from, to) => {
  for (const [vector, amount] of [
    [frame.packetImpact, 1n],
    [frame.byteImpact, 700n],
  ]) {
    vector[from] -= amount;
    vector[to] += amount;
  }
};

test.each([
  ['an edited log', 'manifest', (folder) => appendFileSync(join(folder, 'progress.log'), 'x')],
  ['a missing frame', 'manifest', (folder) => rmSync(join(folder, FRAME))],
  ['an extra frame', 'manifest', (folder) => copyFileSync(join(folder, FRAME), join(folder, 'extra.aec'))],
  ['no manifest', 'manifest', (folder) => rmSync(join(folder, 'manifest.json'))],
  ['a dropped run', 'runs', forge(({ results }) => results.pop())],
  ['a repeated run', 'runs', forge(({ results }) => results.splice(3, 1, results[2]))],
  ['a chosen seed', 'runs', forge(({ frame }) => Object.assign(frame, { seed: 5n }))],
  ['a changed fingerprint', 'fields', forge(({ result }) => Object.assign(result, { fingerprintXor: '0'.repeat(16) }))],
  ['an added count', 'conservation', forge(({ frame, unreported }) => frame.packetImpact[unreported[0]]++)],
  [
    'a count on an absent block',
    'residency',
    forge(({ frame, unreported }) => move(frame, unreported[0], frame.packetImpact.indexOf(0n))),
  ],
  [
    'another victim',
    'victim',
    forge(({ result }) => Object.assign(result.victims, { impact: { ...result.victims.impact, block: 0 } })),
  ],
  ['a changed sample', 'audit-sample', forge(({ frame }) => frame.samples[9]++)],
  [
    'a cut frame',
    'truncated',
    (folder) => {
      writeFileSync(join(folder, FRAME), readFileSync(join(folder, FRAME)).subarray(0, 999));
      rehash(folder);
    },
  ],
])('a folder with %s breaks the rule %s', async (_, rule, damage) => {
  const folder = await finishedFolder();
  await damage(folder);
  expect(await auditMatrix(folder)).toMatchObject({ accepted: false, rule });
});

test.each([
  [
    'a count moved between unreported blocks',
    forge(({ frame, unreported }) => move(frame, unreported[0], unreported[1])),
  ],
  [
    'an unserved packet called redundant',
    forge(({ result }) =>
      Object.assign(result, { zeroParents: `${result.zeroParents - 1}`, manyParents: `${+result.manyParents + 1}` }),
    ),
  ],
])('only a replay catches %s', async (_, damage) => {
  const folder = await finishedFolder();
  await damage(folder);
  expect(await auditMatrix(folder)).toMatchObject({
    accepted: true,
    notProved: expect.arrayContaining([expect.stringMatching(/replay/)]),
  });
  expect(await auditMatrix(folder, { replay: true })).toMatchObject({ accepted: false, rule: 'replay' });
});

test('honest folders pass a replay, at the extremes and when timed', async () => {
  const extremes = { ...PLAN, blocks: [2, 4096], redundancy: [1, 64], resident: [0, 0.5, 1], replicates: 1 };
  for (const plan of [extremes, { ...PLAN, replicates: 1, length: { seconds: 0.001 } }]) {
    expect(await auditMatrix(await finishedFolder(plan), { replay: true })).toMatchObject({ accepted: true });
  }
});

// U0 and U1 of the paper's Table 1, in percent: a line for each block count and redundancy, at q = 0.5, 0.7 and 0.9.
const TABLE_1 =
  `50 50 29.98 70.02 10.01 89.99 | 25 50.02 8.988 42.012 1.002 18.052 | 6.25 25.03 .808 7.562 .01 .363 | .391 3.134 .007 .123 0 0
  50 50 30.005 69.995 9.998 90.002 | 25 50.005 9.003 42.011 1 18.005 | 6.25 25.008 .811 7.567 .01 .36 | .391 3.127 .007 .123 0 0
  50 50 29.999 70.001 10.001 89.999 | 25 50.001 8.999 42.001 1 18.003 | 6.25 25.002 .81 7.56 .01 .36 | .391 3.126 .007 .122 0 0`
    .match(/[\d.]+/g)
    .map(Number);

test("the paper's 36 configurations agree with Table 1 and with theory", async () => {
  const packets = 10_000_000;
  const { rows, findings, deviations } = await auditMatrix(
    await finishedFolder({ ...PAPER_PLAN, replicates: 1, length: { packets: BigInt(packets) } }),
  );
  expect(rows).toHaveLength(36);
  rows
    .flatMap((row) => [
      [row.zeroParentsPercent, row.predictedZeroParentsPercent],
      [row.oneParentPercent, row.predictedOneParentPercent],
    ])
    .forEach(([observed, predicted], at) => {
      expect(Math.abs(predicted - TABLE_1[at])).toBeLessThan(0.00051);
      expect(Math.abs(observed - TABLE_1[at])).toBeLessThan(
        0.0005 + 4 * Math.sqrt((predicted * (100 - predicted)) / packets),
      );
    });
  expect(Math.abs(findings.zeroCoordinates - findings.expectedZeros)).toBeLessThan(
    4 * Math.sqrt(findings.expectedZeros),
  );
  expect(findings.canonicalBytes / findings.codedBytes).toBeGreaterThan(4);
  for (const { rmsNormalized } of deviations.filter(({ theoryPpb }) => theoryPpb > 1000))
    expect(rmsNormalized).toBeCloseTo(1, 0.8);
});

test('the least impact quarters as the blocks quadruple', async () => {
  const plan = { ...PLAN, blocks: [64, 256, 1024], resident: [0.5], replicates: 1, length: { packets: 50_000_000n } };
  const { scalePairs } = (await auditMatrix(await finishedFolder(plan))).findings;
  expect(scalePairs).toHaveLength(4);
  for (const { leastImpactRatio } of scalePairs) expect(Math.abs(leastImpactRatio - 0.25)).toBeLessThan(0.025);
});

test('a folder with another plan or other files is left alone', async () => {
  const folder = await finishedFolder();
  await expect(runMatrix(folder, { ...PLAN, seed: 2n }, { executor })).rejects.toThrow(/different experiment/);
  expect((await auditMatrix(folder)).accepted).toBe(true);
  rmSync(join(folder, 'plan.json'));
  await expect(runMatrix(folder, PLAN, { executor })).rejects.toThrow(/other files/);
});
