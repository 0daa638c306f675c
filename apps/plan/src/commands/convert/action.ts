import type { NetworkFlags } from '@servicecut/command-line';
import { openNetwork, writeOutput } from '@servicecut/command-line/actions';
import { networkText } from '@servicecut/network';
import { guardOutput } from '../../outputs.js';

export async function convertCommand(files: string[], flags: NetworkFlags & { out?: string }): Promise<void> {
  guardOutput(flags.out, files, flags);
  const text = networkText(await openNetwork(files, flags));
  if (flags.out !== undefined) await writeOutput(flags.out, text, ...files);
  else for (const piece of text) process.stdout.write(piece);
}
