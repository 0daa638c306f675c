import { createHash, randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, rename, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const FOLDER = fileURLToPath(new URL('../../node_modules/.cache/servicecut', import.meta.url));

/** The path of a file that is made once for each key. The key must hold all that the content depends on. */
export async function cachedFile(
  key: string,
  extension: string,
  make: () => Promise<Uint8Array | string>,
): Promise<string> {
  const path = join(FOLDER, createHash('sha256').update(key).digest('hex') + extension);
  if (existsSync(path)) return path;
  await mkdir(dirname(path), { recursive: true });
  // Another process may be making or reading the same file.
  const draft = `${path}.${randomUUID()}`;
  await writeFile(draft, await make());
  await rename(draft, path);
  return path;
}
