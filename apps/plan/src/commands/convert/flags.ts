import type { Command } from 'commander';
import { networkCommand } from '../../options.js';

export default function add(program: Command): void {
  const about = 'print any input as a network file';
  networkCommand(program, 'convert', about, 'docs/examples/links.csv --origin origin --out network.json')
    .option('--out <file>', 'write to a file instead')
    .option('--json', 'accepted for uniformity: the output is always JSON')
    .action(async (files, flags) => (await import('./action.js')).convertCommand(files, flags));
}
