import { type BigIntStats, statSync } from 'node:fs';

/**
 * For a path that may be a pipe. After a plain `statSync` of one, Node 20 stops following symbolic links as it resolves
 * modules, so the next import fails or loads a second copy. With `bigint`, the result goes to another buffer.
 */
export function statOf(path: string): BigIntStats {
  return statSync(path, { bigint: true });
}
