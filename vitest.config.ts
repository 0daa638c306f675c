import { join } from 'node:path';
import { defineConfig } from 'vitest/config';
import { workspaceMembers } from './tooling/testing/workspace.js';

export default defineConfig({
  resolve: {
    // Any test may use any built package, without that becoming a dependency of the package under test.
    alias: workspaceMembers('packages').flatMap(({ manifest, path }) =>
      Object.entries(manifest.exports ?? {}).map(([subpath, target]) => ({
        find: new RegExp(`^${manifest.name}${subpath.slice(1)}$`),
        replacement: join(path, target.default),
      })),
    ),
  },
  test: {
    include: ['{packages/*,apps}/*/test/**/*.test.ts', 'tooling/integration/test/**/*.test.ts'],
    setupFiles: ['tooling/testing/setup.ts'],
    // Built packages load as users load them, which also keeps their hot loops at full speed.
    server: { deps: { external: [/\/dist\//] } },
    // The default keeps a core free, which on two cores halves the speed.
    maxWorkers: '100%',
    // These only catch a hang, so they leave room for a slow or busy machine.
    testTimeout: 240_000,
    hookTimeout: 240_000,
  },
});
