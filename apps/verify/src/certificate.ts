import { verifyCertificateFile } from '@servicecut/certificates';
import { openNetwork } from '@servicecut/command-line/actions';
import { within } from '@servicecut/errors';
import { loadJson } from '@servicecut/formats/node';
import type { Outcome, VerifyFlags } from './outcome.js';

export async function verifyCertificateAt(path: string, flags: VerifyFlags): Promise<Outcome> {
  const network = flags.network === undefined ? undefined : await openNetwork(flags.network, flags);
  const json = await loadJson(path);
  return { verdict: within(path, () => verifyCertificateFile(json, { network })) };
}
