import { quote, ServicecutError } from '@servicecut/errors';
import { checkObject } from '@servicecut/errors/internal';
import { createNetwork, type Network, type NetworkFile } from '@servicecut/network';
import { checkNetwork, forRemoval, ScannedNetwork } from '@servicecut/network/internal';
import { checkJoint } from './claims/check.js';
import { checkCut } from './claims/cut.js';
import { checkExplain } from './claims/explain.js';
import { checkFree } from './claims/free.js';
import { checkRank } from './claims/rank.js';
import { checkWaves } from './claims/waves.js';
import type { ClaimFinding } from './finding.js';
import type { Certificate, CertificateNotes, CheckClaim } from './format/certificate.js';
import { areSentences, FORMAT, partsOf, VERSION } from './format/certificate-file.js';
import { networkDigest } from './format/digest.js';
import { fieldsOf, reject } from './rules.js';

/** A checker's answer. A rejection names the rule that is broken. */
export type Verdict =
  | ({ readonly accepted: true; readonly claim: Certificate['claim'] } & ClaimFinding & CertificateNotes)
  | { readonly accepted: false; readonly rule: string; readonly reason: string };

/** Options of {@link verifyCertificateFile}. */
export interface VerifyOptions {
  /** The network that the certificate must be about. */
  readonly network?: Network;
}

const CHECKERS = new Map<unknown, (network: Network, claim: unknown, evidence: unknown) => ClaimFinding>([
  ['rank', checkRank],
  ['check', checkJoint],
  ['explain', checkExplain],
  ['cut', checkCut],
  ['free', checkFree],
  ['waves', checkWaves],
]);

function judge(claim: unknown, check: () => ClaimFinding & Partial<CertificateNotes>): Verdict {
  try {
    return { accepted: true, claim: claim as Certificate['claim'], assumptions: [], warnings: [], ...check() };
  } catch (error) {
    if (error instanceof ServicecutError && error.rule)
      return { accepted: false, rule: error.rule, reason: error.message };
    throw error;
  }
}

function checkClaim(network: Network, claim: unknown, evidence: unknown): ClaimFinding {
  const kind = (claim as { kind?: unknown } | null)?.kind;
  const check = CHECKERS.get(kind) ?? reject('shape', `the claim is of an unknown kind, ${quote(kind)}`);
  return check(network, claim, evidence);
}

function embeddedNetwork(file: unknown): Network {
  try {
    const network = file instanceof ScannedNetwork ? file.open() : createNetwork(file as NetworkFile);
    if (network.nodes.labels || network.replicaMap)
      throw new ServicecutError('bad-input', 'it has fields that its SHA-256 does not cover');
    return network;
  } catch (error) {
    if (error instanceof ServicecutError) reject('shape', `its network is invalid: ${error.message.slice(0, -1)}`);
    throw error;
  }
}

/**
 * Checks a certificate held in memory. The claim and the evidence are not trusted.
 *
 * @example
 * ```js
 * import { verifyCertificate } from '@servicecut/certificates';
 * import { readNetwork } from '@servicecut/formats';
 * import { rank } from '@servicecut/impact';
 *
 * const network = readNetwork('from,to\norigin,shield\nshield,edge', { origin: 'origin' });
 * const honest = rank(network).certificate();
 * console.log(verifyCertificate(honest).accepted); // => true
 * console.log(verifyCertificate({ ...honest, claim: { ...honest.claim, impact: 0 } }).rule); // => claim-value
 * ```
 */
export function verifyCertificate(certificate: Certificate): Verdict {
  const { network, claim, evidence } = partsOf(certificate);
  return judge(claim, () => checkClaim(network, claim, evidence));
}

/**
 * Checks the parsed JSON of a certificate file. Nothing in it is trusted.
 *
 * @throws `ServicecutError` if it is not a certificate at all, or is of a version this release does not know.
 *
 * @example
 * ```js
 * import { certificateText, verifyCertificateFile } from '@servicecut/certificates';
 * import { readNetwork } from '@servicecut/formats';
 * import { rank } from '@servicecut/impact';
 *
 * const network = readNetwork('from,to\norigin,shield\nshield,edge', { origin: 'origin' });
 * const text = [...certificateText(rank(network).certificate())].join('');
 * console.log(verifyCertificateFile(JSON.parse(text), { network }).accepted); // => true
 * ```
 */
export function verifyCertificateFile(json: unknown, options: VerifyOptions = {}): Verdict {
  checkObject('options', options);
  if (options.network !== undefined) checkNetwork(options.network);
  const { format, version, claim } = (json ?? {}) as Record<string, unknown>;
  if (format !== FORMAT) {
    throw new ServicecutError('bad-input', 'this is not a certificate', { fix: 'Write one with --certificate' });
  }
  if (version !== 1 && version !== VERSION) {
    throw new ServicecutError('bad-input', `this release reads versions 1 and ${VERSION}, not ${quote(version)}`, {
      place: 'version',
      fix: 'Upgrade servicecut',
    });
  }
  return judge(claim, () => {
    const noteFields = version === 1 ? [] : (['assumptions', 'warnings'] as const);
    const file = fieldsOf(json, 'the certificate', [
      'format',
      'version',
      'claim',
      'networkSha256',
      'network',
      'evidence',
      ...noteFields,
    ]);
    const { assumptions = [], warnings = [] } = file;
    if (!areSentences(assumptions) || !areSentences(warnings)) reject('shape', 'the notes are not lists of sentences');
    const network = embeddedNetwork(file.network);
    const digest = networkDigest(network);
    if (digest !== file.networkSha256) reject('network-digest', 'its network is not the one that its SHA-256 names');
    const given = options.network;
    const isRemoval = (claim as CheckClaim | null)?.remove === true;
    if (given && networkDigest(isRemoval ? forRemoval(given) : given) !== digest)
      reject('network-digest', 'it is about a different network from the one given');
    const finding = checkClaim(network, claim, file.evidence);
    const { proved, notProved } = finding;
    const guarded = isRemoval ? ', with every location that holds a copy protected' : '';
    if (given) proved.push(`It is about the network given${guarded} (SHA-256 ${digest}).`);
    else
      notProved.push(`That the network inside it (SHA-256 ${digest}) is yours${guarded}: none was given to compare.`);
    for (const { problem, onlyRemoval } of given?.replicaMap?.unknowns ?? [])
      if (isRemoval || !onlyRemoval) notProved.push(`That this does not matter: ${problem}.`);
    // The proof is about the network inside, which has to guess at a fact that the input lacked.
    const isInDoubt = finding.yes && warnings.some((warning) => warning.startsWith('cannot tell'));
    const doubt = isInDoubt && { yes: false, answer: `Cannot tell: a fact is missing. On a guess: ${finding.answer}` };
    return { ...finding, ...doubt, assumptions, warnings };
  });
}
