// The three commands for the root package, which is what an install from git gets. It may have no workspace
// dependencies, so ours are bundled in. Other people's libraries stay dependencies.
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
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
const notices = ['plan', 'bench'].map((app) => readFileSync(join(ROOT, 'apps', app, 'dist/notices.txt'), 'utf8'));
writeFileSync(join(outdir, 'notices.txt'), notices.join('\n'));
