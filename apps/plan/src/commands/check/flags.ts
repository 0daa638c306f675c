import { collect, csv, decimal, json } from '@servicecut/command-line';
import type { Command } from 'commander';
import { CDN, certificate, markdown, networkCommand, report, top } from '../../options.js';

export default function add(program: Command): void {
  const about = 'price evicting blocks together; exits 1 if that is unsafe, and 2 if it cannot tell';
  networkCommand(program, 'check', about, `${CDN} --evict fra-rack-2,ams-rack-2`)
    .requiredOption('--evict <blocks>', 'block ids, separated by commas', collect)
    .option('--remove', 'the blocks go for good, so they must hold no copy')
    .option('--max-impact <weight>', 'also exit 1 if more than this is cut off', decimal)
    .addOption(json())
    .addOption(csv())
    .addOption(markdown())
    .addOption(top())
    .addOption(certificate())
    .addOption(report())
    .action(async (files, flags) => (await import('./action.js')).checkCommand(files, flags));
}
