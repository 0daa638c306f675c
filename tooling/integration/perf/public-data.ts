import { existsSync } from 'node:fs';
import { join } from 'node:path';

/** A path in the public data, or undefined, with a notice, if that is not at hand. */
export function publicData(folder: string): string | undefined {
  const path = join(process.env.SERVICECUT_CORPUS ?? '', 'data', folder);
  if (existsSync(path)) return path;
  console.error(`Skipped: SERVICECUT_CORPUS does not name a folder with data/${folder}.`);
  return undefined;
}
