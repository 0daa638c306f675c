import { readFileSync } from 'node:fs';
import { checkPackage, createPackageFromTarballData } from '@arethetypeswrong/core';
import { publint } from 'publint';
import { formatMessage } from 'publint/utils';

/** What publint and Are The Types Wrong object to in a tarball. */
export async function faultsOf(tarball: string, isLibrary: boolean): Promise<string[]> {
  const bytes = new Uint8Array(readFileSync(tarball));
  const { messages, pkg } = await publint({ pack: { tarball: bytes.buffer }, level: 'warning' });
  const faults = messages.map((message) => formatMessage(message, pkg) ?? message.code);
  const contents = createPackageFromTarballData(bytes);
  for (const file of ['README.md', 'LICENSE']) {
    if (!contents.fileExists(`/node_modules/${contents.packageName}/${file}`)) faults.push(`it has no ${file}`);
  }
  if (!isLibrary) return faults;
  if (pkg.sideEffects !== false) faults.push('it does not declare itself free of side effects');
  const analysis = await checkPackage(contents);
  if (!analysis.types) return [...faults, 'it has no types'];
  // The packages are ESM only, so `require` and resolution without `exports` are not offered.
  const offered = analysis.problems.filter(
    (problem) => !('resolutionKind' in problem && ['node10', 'node16-cjs'].includes(problem.resolutionKind)),
  );
  return [...faults, ...offered.map((problem) => JSON.stringify(problem))];
}
