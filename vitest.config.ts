// Vitest looks upwards for this, so it serves every package. Run in a package's folder, it takes only that one's tests.
import { join, relative } from 'node:path';
import { defineConfig } from 'vitest/config';
import { bindImports, embedInVite } from './tooling/config/vite.js';
import { ROOT } from './tooling/testing/commands.js';
import { filesIn } from './tooling/testing/run/inputs.js';
import { tallyReporter } from './tooling/testing/run/tally.js';
import { sourceEntries, workspaceMembers } from './tooling/testing/workspace.js';

const here = join(process.cwd(), '/');
const isHere = (folder: string): boolean => join(folder, '/').startsWith(here) || here.startsWith(join(folder, '/'));
const pathsOf = (group: 'packages' | 'apps'): string[] => workspaceMembers(group).map(({ path }) => path);
const inside = (folders: string[], glob: string): string[] =>
  folders.filter(isHere).map((folder) => `${relative(ROOT, folder)}/${glob}`);

const TESTS = 'test/**/*.test.ts';
const projects = [
  { name: 'libraries', include: inside(pathsOf('packages'), TESTS) },
  {
    name: 'commands',
    include: inside([...pathsOf('apps'), join(ROOT, 'tooling/integration')], TESTS),
    globalSetup: join(ROOT, 'tooling/testing/run/build-first.ts'),
  },
];

export default defineConfig({
  root: ROOT,
  plugins: [embedInVite, bindImports],
  resolve: {
    // Any test may use any package's source, without that becoming a dependency of the package under test.
    alias: sourceEntries().map(([specifier, replacement]) => ({ find: new RegExp(`^${specifier}$`), replacement })),
  },
  test: {
    projects: projects.filter(({ include }) => include.length > 0).map((test) => ({ extends: true, root: ROOT, test })),
    setupFiles: [join(ROOT, 'tooling/testing/setup.ts')],
    reporters: process.env.SERVICECUT_TEST_MACHINE ? ['default', tallyReporter] : ['default'],
    // A few small packages are tested only through those that use them.
    passWithNoTests: workspaceMembers('packages').some(
      ({ path }) => path === process.cwd() && filesIn(join(path, 'test')).length === 0,
    ),
    // An app's tests run it in another process, so they import none of its source.
    watchTriggerPatterns: [
      {
        pattern: /^(.*\/apps\/[^/]+)\/src\//,
        testsToRun: (_, [, app]) => filesIn(join(app, 'test')).filter((file) => file.endsWith('.test.ts')),
      },
    ],
    coverage: {
      include: inside(pathsOf('packages'), 'src/**/*.ts'),
      reporter: ['text-summary', 'html'],
      reportsDirectory: join(ROOT, 'coverage'),
      reportOnFailure: true,
    },
    // The default keeps a core free, which on two cores halves the speed.
    maxWorkers: '100%',
    // These only catch a hang, so they leave room for a slow or busy machine.
    testTimeout: 240_000,
    hookTimeout: 240_000,
  },
});
