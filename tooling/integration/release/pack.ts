import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../../testing/commands.js';
import { type Member, publishedMembers } from '../../testing/workspace.js';
import { shellIn } from './shell.js';

export interface Packed extends Member {
  readonly tarball: string;
}

/** Packs every published package, as already built, into a folder. */
export function packAll(folder: string): Packed[] {
  const members = publishedMembers();
  mkdirSync(folder, { recursive: true });
  const filters = members.flatMap(({ manifest }) => ['--filter', manifest.name]);
  shellIn(ROOT)('pnpm', ...filters, 'pack', '--pack-destination', folder);
  return members.map((member) => ({
    ...member,
    tarball: join(folder, `servicecut-${member.name}-${member.manifest.version}.tgz`),
  }));
}
