import type { TestProject } from 'vitest/node';
import { turbo } from './turbo.js';

function build(): void {
  if (!turbo(['bundle', '--output-logs=errors-only']))
    throw new Error('these tests run the built commands, and pnpm bundle failed');
}

/** The tests of the commands run what is built, so it is built before each run. */
export default function setup(project: TestProject): void {
  // Under `pnpm test` it is built already, and other tests are reading it.
  if (process.env.SERVICECUT_TEST_MACHINE) return;
  build();
  project.onTestsRerun((files) => {
    if (files.some((file) => file.project === project)) build();
  });
}
