import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { type Export, SOURCE } from '../config/source.js';
import { ROOT } from './commands.js';

export interface Manifest {
  readonly name: string;
  readonly version: string;
  readonly private?: boolean;
  readonly exports?: Record<string, Export>;
  readonly dependencies?: Record<string, string>;
  readonly devDependencies?: Record<string, string>;
  readonly peerDependencies?: Record<string, string>;
  readonly optionalDependencies?: Record<string, string>;
}

export interface Member {
  /** The folder's name, which is the package's name without its scope. */
  readonly name: string;
  readonly path: string;
  readonly manifest: Manifest;
}

export function workspaceMembers(...groups: ('packages' | 'apps')[]): Member[] {
  const inside = (folder: string): string[] =>
    readdirSync(folder, { withFileTypes: true })
      .filter((entry) => entry.isDirectory())
      .map(({ name }) => join(folder, name));
  // Packages lie one level deeper, in their wings.
  const paths = groups.flatMap((group) =>
    group === 'apps' ? inside(join(ROOT, group)) : inside(join(ROOT, group)).flatMap(inside),
  );
  return paths
    .filter((path) => existsSync(join(path, 'package.json')))
    .map((path) => ({
      name: basename(path),
      path,
      manifest: JSON.parse(readFileSync(join(path, 'package.json'), 'utf8')),
    }));
}

export function publishedMembers(): Member[] {
  return workspaceMembers('packages', 'apps').filter(({ manifest }) => !manifest.private);
}

/** Other people's libraries that the published packages ask for, with their ranges. */
export function thirdParty(kind: 'dependencies' | 'optionalDependencies'): Record<string, string> {
  const all = publishedMembers().flatMap(({ manifest }) => Object.entries(manifest[kind] ?? {}));
  return Object.fromEntries(all.filter(([name]) => !name.startsWith('@servicecut/')).sort());
}

/** Every specifier by which a library can be imported, with its source file. */
export function sourceEntries(): [specifier: string, file: string][] {
  return workspaceMembers('packages').flatMap(({ manifest, path }) =>
    Object.entries(manifest.exports ?? {}).map(([subpath, target]): [string, string] => [
      manifest.name + subpath.slice(1),
      join(path, target[SOURCE]),
    ]),
  );
}
