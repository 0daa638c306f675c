import type { NetworkFlags } from '@servicecut/command-line';
import { checkOutput, openNetwork, writeOutput } from '@servicecut/command-line/actions';
import { networkText } from '@servicecut/network';
import { inputsOf } from '../../inputs.js';

export async function convertCommand(files: string[], flags: NetworkFlags & { out?: string }): Promise<void> {
  checkOutput(flags.out, ...inputsOf(files, flags));
  const text = networkText(await openNetwork(files, flags));
  if (flags.out !== undefined) await writeOutput(flags.out, text, ...files);
  else for (const piece of text) process.stdout.write(piece);
}
