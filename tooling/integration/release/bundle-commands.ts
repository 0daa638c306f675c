// The three commands for the root package, which is what an install from git gets. It may have no workspace
// dependencies, so ours are bundled in. Other people's libraries stay dependencies.
import { copyFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { entryOf, ROOT } from '../../testing/commands.js';
import { thirdParty } from '../../testing/workspace.js';

const outdir = join(ROOT, 'dist');
rmSync(outdir, { recursive: true, force: true });
await build({
  entryPoints: { plan: entryOf('plan'), verify: entryOf('verify'), bench: entryOf('bench') },
  outdir,
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  tsconfigRaw: {},
  external: Object.keys({ ...thirdParty('dependencies'), ...thirdParty('optionalDependencies') }),
});
copyFileSync(join(ROOT, 'apps/plan/dist/notices.txt'), join(outdir, 'notices.txt'));
