// Answers get passed around, so they name files without their folders.
import { basename } from 'node:path';
import { networkDigest } from '@servicecut/certificates';
import type { Network } from '@servicecut/network';
import manifest from '../package.json' with { type: 'json' };
import type { AnswerRecord } from './record.js';

/** Takes the folders out of these paths, wherever they stand in a text. */
export function withoutFolders(paths: readonly string[]): (text: string) => string {
  const longestFirst = paths.filter((path) => basename(path) !== path).sort((a, b) => b.length - a.length);
  return (text) => longestFirst.reduce((shorter, path) => shorter.replaceAll(path, () => basename(path)), text);
}

const forShell = (word: string): string =>
  /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;

/** @param outputs The other paths on the command line. */
export function provenanceOf(
  network: Network,
  inputs: readonly string[],
  outputs: readonly string[],
): AnswerRecord['provenance'] {
  const shorten = withoutFolders([...inputs, ...outputs]);
  const nameOf = (path: string): string =>
    path === '-' ? 'standard input' : /^\/(dev|proc\/self)\/fd\//.test(path) ? 'a pipe' : basename(path);
  return {
    date: `${new Date().toISOString().slice(0, 16).replace('T', ' ')} UTC`,
    version: manifest.version,
    command: ['servicecut', ...process.argv.slice(2).map((word) => forShell(shorten(word)))].join(' '),
    inputs: inputs.map(nameOf),
    networkSha256: networkDigest(network),
  };
}
