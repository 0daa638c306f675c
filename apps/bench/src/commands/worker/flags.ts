import type { Command } from 'commander';
import { addBackendFlags, benchCommand } from '../../options.js';

export default function add(program: Command): void {
  addBackendFlags(
    benchCommand(program, 'worker', 'run jobs for "matrix --redis" until stopped', '--redis redis://127.0.0.1:6379'),
  )
    .requiredOption('--redis <url>', 'the server that holds the queue')
    .action(async (flags) => (await import('./action.js')).workerCommand(flags));
}
