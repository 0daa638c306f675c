import type { NetworkFlags } from '@servicecut/command-line';
import { checkOutput } from '@servicecut/command-line/actions';

/** Refuses an output that cannot be written, or that would replace any of the files that the network is read from. */
export function guardOutput(path: string | undefined, files: readonly string[], flags: NetworkFlags): void {
  checkOutput(path, ...files, flags.locations, flags.demands, flags.tree, flags.requests);
}
