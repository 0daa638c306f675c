import { badArgument } from '@servicecut/errors';
import { networkText } from '@servicecut/network';
import type { Certificate, CertificateNotes } from './certificate.js';
import { networkDigest } from './digest.js';

export const FORMAT = 'servicecut-certificate';
/** Version 2 adds the notes, a check's limits, and waves. */
export const VERSION = 2;

const NUMBERS_PER_PIECE = 1 << 14;

/** A certificate in memory. A parsed file looks much like one, but its network is not a `Network`. */
export function partsOf(certificate: Certificate): Certificate {
  if (certificate?.network?.nodes) return certificate;
  const fix = 'For parsed JSON, use verifyCertificateFile';
  throw badArgument('certificate', "what an answer's certificate() returns", certificate, fix);
}

export function areSentences(value: unknown): value is string[] {
  return Array.isArray(value) && value.every((each) => typeof each === 'string');
}

function* evidenceText(value: unknown): Generator<string> {
  if (value instanceof Int32Array) {
    yield '[';
    for (let at = 0; at < value.length; at += NUMBERS_PER_PIECE) {
      yield (at > 0 ? ',' : '') + value.subarray(at, at + NUMBERS_PER_PIECE).join();
    }
    yield ']';
  } else if (typeof value === 'object' && value !== null && !Array.isArray(value)) {
    yield '{';
    for (const [index, [field, part]] of Object.entries(value).entries()) {
      yield `${index > 0 ? ',' : ''}\n"${field}": `;
      yield* evidenceText(part);
    }
    yield '\n}';
  } else {
    yield JSON.stringify(value);
  }
}

/** The JSON text of a certificate file, in pieces so that a large one is never held whole. */
export function* certificateText(certificate: Certificate, notes?: CertificateNotes): Generator<string> {
  const { network, claim, evidence } = partsOf(certificate);
  const { assumptions, warnings } = notes ?? { assumptions: network.replicaMap?.assumptions ?? [], warnings: [] };
  if (!areSentences(assumptions) || !areSentences(warnings))
    throw badArgument('notes', 'two lists of sentences', notes);
  yield `{\n"format": "${FORMAT}",\n"version": ${VERSION},\n"claim": ${JSON.stringify(claim)},\n`;
  yield `"assumptions": ${JSON.stringify(assumptions)},\n"warnings": ${JSON.stringify(warnings)},\n`;
  yield `"networkSha256": "${networkDigest(network)}",\n"network": `;
  // The digest does not cover labels or a replica map's facts, so a certificate does not carry them.
  yield* networkText({ ...network, nodes: { ...network.nodes, labels: undefined }, replicaMap: undefined });
  yield ',\n"evidence": ';
  yield* evidenceText(evidence);
  yield '\n}\n';
}
