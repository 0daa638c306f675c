import assert from 'node:assert/strict';
import { join } from 'node:path';
import { EXAMPLE, ROOT } from '../../testing/commands.js';
import { shellIn } from './shell.js';

/** Runs the three commands as installed in a project, through everything that needs WebAssembly or a worker. */
export function runMainJob(project: string): void {
  const run = (command: string, ...args: string[]): Record<string, unknown> =>
    JSON.parse(shellIn(project)(join(project, 'node_modules/.bin', command), ...args, '--json'));

  run('servicecut', 'rank', EXAMPLE, '--certificate', 'proof.json');
  assert.equal(run('servicecut-verify', 'proof.json', '--network', EXAMPLE).accepted, true);
  assert.equal(run('servicecut', 'free', EXAMPLE, '--size', '20000').optimal, true);

  const cluster = ['pg-dump', 'osd-dump', 'osd-tree'].map((name) => join(ROOT, `docs/examples/ceph/${name}.json`));
  assert.equal(run('servicecut', 'check', ...cluster, '--evict', 'store-11').safe, true);
  const plan = run('servicecut', 'waves', ...cluster, '--only', 'store-2,store-11', '--certificate', 'waves.json');
  assert.equal((plan.waves as unknown[]).length, 2);
  assert.equal(run('servicecut-verify', 'waves.json', '--strict').accepted, true);

  const stream = (...flags: string[]): unknown =>
    run('servicecut-bench', 'stream', '--packets', '1e5', ...flags).oneParentBytes;
  assert.equal(
    BigInt(stream('--backend', 'cpu', '--threads', '2') as string),
    BigInt(stream('--backend', 'reference') as string),
  );

  const matrix = '--out run --blocks 64 --redundancy 2 --packets 1e4 --replicates 1 --backend cpu --report run.html';
  run('servicecut-bench', 'matrix', ...matrix.split(' '));
  assert.equal(run('servicecut-verify', 'run', '--replay').accepted, true);
}
