// `pnpm release:pack`: the tarballs that `release:check` tests, in out/tarballs.
import { join } from 'node:path';
import { ROOT } from '../../testing/commands.js';
import { packAll } from './pack.js';

for (const { tarball } of packAll(join(ROOT, 'out/tarballs'))) console.log(tarball);
