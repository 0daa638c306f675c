import { mkdirSync } from 'node:fs';
import { Progress, warn } from '@servicecut/command-line/actions';
import { ServicecutError } from '@servicecut/errors';
import { explainIoError } from '@servicecut/formats/node';
import type { Findings } from '@servicecut/matrix';
import { auditMatrix, writeAuditFiles } from '@servicecut/matrix/node';
import { grouped } from '@servicecut/report';
import type { Outcome, VerifyFlags } from './outcome.js';

/** Below this, a minimum says more about noise than about scale. */
const ENOUGH_PACKETS = 1000;

function describe(findings: Findings): string[] {
  const { codedBytes, canonicalBytes, worstCaseBoundBytes, zeroCoordinates, expectedZeros, coordinates } = findings;
  const pairs = findings.scalePairs.filter((pair) => pair.expectedColdPackets >= ENOUGH_PACKETS);
  const ratios = pairs
    .map(({ leastImpactRatio, predictedRatio }) => (leastImpactRatio ?? 0) / predictedRatio)
    .sort((a, b) => a - b);
  return [
    `U0 and U1 are within ${findings.worstServiceStandardErrors.toFixed(2)} standard errors of theory.`,
    `The worst of ${grouped(coordinates)} impacts is ${findings.worstNormalizedResidual.toFixed(2)} standard errors out ` +
      '(a single packet is many where far less than one is expected).',
    `${grouped(zeroCoordinates)} impacts are zero; theory expects ${grouped(Math.round(expectedZeros))}.`,
    ratios.length > 0 &&
      `Where a cold block expects ${grouped(ENOUGH_PACKETS)} packets or more (${pairs.length} pairs), I_min falls with ` +
        `the block count to between ${ratios[0].toFixed(2)} and ${ratios.at(-1)?.toFixed(2)} times the predicted share.`,
    `The frames take ${grouped(codedBytes)} bytes, ${(canonicalBytes / codedBytes).toFixed(2)} times less than uncoded. ` +
      `The worst-case bound for the packet impacts alone is ${grouped(worstCaseBoundBytes)}.`,
  ].filter((sentence) => sentence !== false);
}

function makeFolder(path: string): void {
  try {
    mkdirSync(path, { recursive: true });
  } catch (error) {
    throw explainIoError(error, path);
  }
}

export async function verifyFolder(folder: string, flags: VerifyFlags): Promise<Outcome> {
  // Before the audit, since a replay can take hours.
  if (flags.out !== undefined) makeFolder(flags.out);
  const progress = new Progress();
  const update = progress.of(flags.replay ? 'replaying' : 'checking');
  const onProgress = (done: number, runs: number): void => update(done / runs);
  const audit = await auditMatrix(folder, { replay: flags.replay, onProgress }).finally(() => progress.clear());
  if (!audit.accepted) return { verdict: audit };
  const notes = describe(audit.findings);
  try {
    notes.push(`Wrote ${writeAuditFiles(flags.out ?? folder, audit).join(', ')} in ${flags.out ?? folder}.`);
  } catch (error) {
    // Evidence is often kept read-only, which must not stop it from being checked.
    if (flags.out !== undefined || !(error instanceof ServicecutError)) throw error;
    warn(`the tables were not written (${error.problem}); name a folder for them with --out`);
  }
  const { deviations: _, ...verdict } = audit;
  return { verdict, notes };
}
