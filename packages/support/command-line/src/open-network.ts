import { loadNetwork } from '@servicecut/formats/node';
import type { Network } from '@servicecut/network';
import type { NetworkFlags } from './network-flags.js';
import { warn } from './output.js';

export function openNetwork(path: string | readonly string[], flags: NetworkFlags): Promise<Network> {
  return loadNetwork(path, { ...flags, onWarning: warn });
}

/** Splits comma-separated ids, except a value that is one known id as it stands, such as "Korea, Republic of". */
export function splitIds(values: readonly string[], known: readonly string[]): string[] {
  return values.flatMap((value) => (known.includes(value) ? [value] : value.split(',').map((id) => id.trim())));
}
