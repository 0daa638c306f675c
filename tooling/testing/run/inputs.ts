// What each package's tests read. Turbo knows only declared dependencies, and a test may import any package.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { delimiter, dirname, join, relative, resolve } from 'node:path';
import { ROOT } from '../commands.js';
import { corpusFolder } from '../corpus.js';
import { type Member, workspaceMembers } from '../workspace.js';

export interface Task {
  readonly inputs: string[];
  readonly dependsOn: string[];
}

const SHARED = ['vitest.config.ts', 'pnpm-lock.yaml', 'tooling/testing/{*.ts,run/**}'];
const EVERYTHING = [
  '*.{json,md,yaml}',
  '{docs,.changeset,.ci,tooling/samples}/**',
  '{packages/*,apps}/*/*.{json,md,ts}',
  '{packages/*,apps}/*/{src,assembly,test}/**',
];
const members = workspaceMembers('packages', 'apps');
const apps = members.filter(({ path }) => dirname(path) === join(ROOT, 'apps'));

export function filesIn(path: string): string[] {
  if (!existsSync(path)) return [];
  if (!statSync(path).isDirectory()) return [path];
  return readdirSync(path)
    .filter((name) => name !== 'node_modules' && name !== '.git')
    .sort()
    .flatMap((name) => filesIn(join(path, name)));
}

const fromRoot = (glob: string): string => `$TURBO_ROOT$/${glob}`;
const bundleOf = ({ manifest }: Member): string => `${manifest.name}#bundle`;
const named = (text: string): Member[] => members.filter(({ manifest }) => text.includes(manifest.name));

/** The files and folders that a file names, from its own folder or from the root. */
function pathsIn(file: string, text: string): string[] {
  const near = Array.from(text.matchAll(/['`]((?:\.\.\/)+[\w./-]*)/g), ([, path]) => resolve(dirname(file), path));
  const far = Array.from(text.matchAll(/\bROOT\b(?!.* from ')(?:, ['`]([\w./-]*))?/g), ([, path = '']) =>
    join(ROOT, path),
  );
  if (/\bEXAMPLE\b/.test(text)) far.push(join(ROOT, 'docs/examples'));
  if (/\bplayground\b/.test(text)) far.push(join(ROOT, 'docs'));
  // A path that is finished at run time, or an import of `.js` for `.ts`, stands for its whole folder.
  return [...near, ...far].map((path) => (existsSync(path) ? path : dirname(path)));
}

export const INTEGRATION: Task = {
  inputs: ['$TURBO_DEFAULT$', ...[...SHARED, ...EVERYTHING].map(fromRoot)],
  dependsOn: members.map(bundleOf),
};

/** Found from the text of the tests, erring towards too much. */
export function testTaskOf(member: Member): Task {
  const isApp = apps.some(({ path }) => path === member.path);
  const reached = new Set(members.filter(({ path }) => path === member.path));
  const globs = new Set(SHARED);
  const files = new Set(filesIn(join(member.path, 'test')));
  for (const file of files) {
    if (!/\.m?[jt]s$/.test(file)) continue;
    const text = readFileSync(file, 'utf8');
    for (const other of named(text)) reached.add(other);
    for (const app of isApp ? apps : [])
      if (text.includes(`'${app.name}'`) || text.includes('playground')) reached.add(app);
    for (const path of pathsIn(file, text)) {
      const name = relative(ROOT, path);
      if (/^(\.\.|tooling\/(testing|config))/.test(name) || `${path}/`.startsWith(`${member.path}/`)) continue;
      if (/^(packages(\/[^/]+)?|apps|tooling)?$/.test(name)) {
        for (const glob of EVERYTHING) globs.add(glob);
        continue;
      }
      globs.add(filesIn(path)[0] === path ? name : `${name}/**`);
      // Only a program that is named outright is taken to be run.
      if (filesIn(path)[0] === path) files.add(path);
      for (const owner of members) if (path.startsWith(join(owner.path, 'src'))) reached.add(owner);
    }
  }
  for (const { manifest, path } of reached) {
    for (const other of named(JSON.stringify(manifest))) reached.add(other);
    for (const part of ['package.json', 'src/**', 'assembly/**']) globs.add(`${relative(ROOT, path)}/${part}`);
  }
  return {
    inputs: ['$TURBO_DEFAULT$', ...[...globs].map(fromRoot)],
    dependsOn: isApp ? [...reached].map(bundleOf) : [],
  };
}

/** A digest of what tests read outside the repository: Node, the installed programs and the reference data. */
export function machineDigest(): string {
  const hash = createHash('sha256').update(`${process.version} ${process.platform} ${process.arch}`);
  // Installing or removing a program changes its folder's time.
  for (const folder of new Set((process.env.PATH ?? '').split(delimiter))) {
    if (!/node_modules|node-gyp-bin/.test(folder) && existsSync(folder))
      hash.update(`${folder} ${statSync(folder).mtimeMs}`);
  }
  const corpus = corpusFolder();
  for (const file of corpus ? filesIn(corpus) : []) hash.update(file).update(readFileSync(file));
  return hash.digest('hex');
}
