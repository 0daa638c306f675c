import { readdirSync, readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { build } from 'esbuild';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { ROOT } from '../../testing/commands.js';
import { thirdParty, workspaceMembers } from '../../testing/workspace.js';

const SHELL = ['command-line', 'formats', 'network', 'report'];

/** What each package may import, besides `errors`. */
const ALLOWED = {
  errors: [],
  network: [],
  certificates: ['network'],
  impact: ['network', 'certificates'],
  'alignment-lattice': ['network'],
  solver: [],
  'routed-separation': ['solver', 'network', 'alignment-lattice', 'certificates', 'impact'],
  'online-marking': ['network', 'alignment-lattice', 'certificates', 'impact', 'seeded-random'],
  'seeded-random': [],
  policies: ['seeded-random'],
  simulator: ['policies', 'solver', 'seeded-random'],
  placement: ['policies', 'simulator', 'seeded-random'],
  'mean-field': [],
  'file-lock': [],
  'audit-log': ['file-lock'],
  'crdt-invalidation': ['network'],
  'lineage-cache': ['policies', 'audit-log', 'crdt-invalidation'],
  'replay-monoid': [],
  'cpu-accumulator': ['replay-monoid'],
  'gpu-accumulator': ['replay-monoid'],
  codec: ['replay-monoid'],
  matrix: ['replay-monoid', 'codec', 'formats', 'report', 'file-lock'],
  documents: [],
  clusters: ['network', 'documents'],
  formats: ['network', 'documents', 'clusters'],
  report: ['network'],
  'command-line': ['formats', 'network', 'report'],
  plan: [...SHELL, 'solver', 'clusters', 'certificates', 'impact', 'alignment-lattice', 'routed-separation'],
  bench: [
    ...SHELL,
    'replay-monoid',
    'cpu-accumulator',
    'gpu-accumulator',
    'matrix',
    'online-marking',
    'simulator',
    'placement',
    'solver',
    'mean-field',
  ],
  verify: [...SHELL, 'certificates', 'matrix', 'audit-log'],
};
const SOLVERS = ['solver', 'impact', 'routed-separation', 'cpu-accumulator', 'gpu-accumulator'];
const members = workspaceMembers('packages', 'apps');
const PRIVATE = members.filter(({ manifest }) => manifest.private).map(({ manifest }) => manifest.name);

function importsOf({ path }) {
  const files = readdirSync(join(path, 'src'), { recursive: true }).filter((file) => file.endsWith('.ts'));
  return files.flatMap((name) => {
    const file = join(path, 'src', name);
    return ts
      .preProcessFile(readFileSync(file, 'utf8'))
      .importedFiles.map(({ fileName }) => ({ file, specifier: fileName }));
  });
}

test.each(members)('$name imports only what it may, and declares it', (member) => {
  const { dependencies, peerDependencies, optionalDependencies, devDependencies } = member.manifest;
  const declared = Object.keys({ ...dependencies, ...peerDependencies, ...optionalDependencies });
  // A private package is bundled into those that use it.
  declared.push(...PRIVATE.filter((name) => devDependencies?.[name]));
  if (declared.includes('@servicecut/command-line')) declared.push('commander');
  for (const name of declared.filter((name) => name.startsWith('@servicecut/'))) {
    expect(['errors', ...ALLOWED[member.name]]).toContain(name.split('/')[1]);
  }
  for (const { file, specifier } of importsOf(member)) {
    // A page's script is bundled whole at build time, so its libraries are not installed with the package.
    const inPage = file.startsWith(join(member.path, 'src/page/'));
    const bundled = inPage ? Object.keys(devDependencies).filter((name) => !name.startsWith('@servicecut/')) : [];
    if (specifier.startsWith('.'))
      expect(resolve(dirname(file), specifier).startsWith(`${member.path}/`), file).toBe(true);
    else if (!isBuiltin(specifier))
      expect([...declared, ...bundled], file).toContain(/^(@[^/]+\/)?[^/]+/.exec(specifier)[0]);
  }
});

test.each(['verify', 'certificates'])('%s cannot reach any solving code', (name) => {
  const reached = new Set([name]);
  for (const from of reached) for (const to of ALLOWED[from]) reached.add(to);
  expect(SOLVERS.filter((solver) => reached.has(solver))).toEqual([]);
});

test.each(workspaceMembers('packages').filter(({ manifest }) => !manifest.private))(
  '$name bundles for a browser',
  async ({ path }) => {
    const { errors } = await build({
      entryPoints: [join(path, 'dist/index.js')],
      bundle: true,
      write: false,
      platform: 'browser',
      // HiGHS loads on first use, and brings its own instructions for browsers.
      external: ['highs'],
      format: 'esm',
      logLevel: 'silent',
    });
    expect(errors).toEqual([]);
  },
);

test.each(['dependencies', 'optionalDependencies'])('the root, which git installs, has the same %s', (kind) => {
  expect(JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'))[kind]).toEqual(thirdParty(kind));
});
