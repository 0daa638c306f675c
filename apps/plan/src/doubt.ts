import { existsSync } from 'node:fs';
import { warn } from '@servicecut/command-line/actions';
import { ServicecutError } from '@servicecut/errors';
import { decide } from '@servicecut/impact';
import type { Network } from '@servicecut/network';

const isCannotTell = (error: unknown): error is ServicecutError =>
  error instanceof ServicecutError && error.code === 'cannot-tell';

/** Why `check` could not call an eviction safe, if a fact is missing. Another answer must not look safe either. */
export function doubtAbout(network: Network, evict: readonly string[] | undefined): string | undefined {
  try {
    if (evict && network.replicaMap?.unknowns.length) decide(network, evict);
    return undefined;
  } catch (error) {
    if (isCannotTell(error)) return error.message;
    throw error;
  }
}

/** With no answer nothing is written, and a file from an earlier run may say Safe. */
export function warnOfOlderOutputs(error: unknown, paths: readonly (string | undefined)[]): never {
  for (const path of isCannotTell(error) ? paths : [])
    if (path !== undefined && existsSync(path)) warn(`${path} was not written, and does not hold this answer`);
  throw error;
}
