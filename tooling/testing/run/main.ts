// `pnpm test`: every package's tests through Turbo, then one summary. Arguments such as --force and --filter go to
// Turbo, and --summary alone repeats the last summary.
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join, resolve } from 'node:path';
import { ROOT } from '../commands.js';
import { corpusFolder } from '../corpus.js';
import { workspaceMembers } from '../workspace.js';
import { filesIn, INTEGRATION, machineDigest, type Task, testTaskOf } from './inputs.js';
import { summaryOf, tallyPath } from './tally.js';
import { turbo } from './turbo.js';

const args = process.argv.slice(2);
const tested = workspaceMembers('packages', 'apps').filter(({ path }) => filesIn(join(path, 'test')).length > 0);
const folders = [...tested.map(({ path }) => path), join(ROOT, 'tooling/integration')];

/** turbo.json, with a cached test task for each package that has tests, and none for the rest. */
function writeConfig(): string {
  const config = JSON.parse(readFileSync(join(ROOT, 'turbo.json'), 'utf8'));
  const { test, ...tasks } = config.tasks;
  const add = (name: string, task: Task): void => {
    tasks[`${name}#test`] = { ...test, ...task, cache: true };
  };
  for (const member of tested) add(member.manifest.name, testTaskOf(member));
  add('@servicecut/integration', INTEGRATION);
  // Each task has workers of its own, so more tasks than cores would only compete.
  const concurrency = String(Math.min(Number(config.concurrency), availableParallelism()));
  const path = join(ROOT, '.vitest/turbo.json');
  mkdirSync(join(ROOT, '.vitest'), { recursive: true });
  writeFileSync(path, JSON.stringify({ ...config, concurrency, tasks }, null, 2));
  return path;
}

function run(): void {
  const started = Date.now();
  for (const folder of folders) rmSync(tallyPath(folder), { force: true });
  const corpus = corpusFolder();
  // Each task runs in its package's folder.
  const env = { SERVICECUT_TEST_MACHINE: machineDigest(), ...(corpus && { SERVICECUT_CORPUS: resolve(corpus) }) };
  const flags = ['--root-turbo-json', writeConfig(), '--env-mode=loose', '--continue=dependencies-successful'];
  if (!args.some((arg) => arg.startsWith('--output-logs'))) flags.push('--output-logs=errors-only');
  const passed = turbo(['test', ...flags, ...args], env);
  if (args.some((arg) => arg.startsWith('--dry'))) return;
  console.log(summaryOf(passed ? folders.filter((folder) => existsSync(tallyPath(folder))) : folders, started));
  if (passed) return;
  console.log('The run failed: the output of each failed task is above.');
  process.exitCode = 1;
}

if (args[0] === '--summary') console.log(summaryOf(folders));
else run();
