// `pnpm release:try-git`: installs the last commit with npm, outside the checkout, and runs the main job.
import { pathToFileURL } from 'node:url';
import { ROOT } from '../../testing/commands.js';
import { runMainJob } from './main-job.js';
import { emptyProject, install, remove, shellIn } from './shell.js';

const project = emptyProject();
try {
  install(shellIn(project), `git+${pathToFileURL(ROOT)}`);
  runMainJob(project);
  console.log('Installed from git, and the three commands work.');
} finally {
  remove(project);
}
