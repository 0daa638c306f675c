import { csv, json } from '@servicecut/command-line';
import type { Command } from 'commander';
import { CDN, certificate, markdown, networkCommand, report, seed, timeLimit, top } from '../../options.js';

export default function add(program: Command): void {
  const about = 'free a size with the least joint impact; exits 1 if that cannot be done';
  networkCommand(program, 'free', about, `${CDN} --size 20000`)
    .requiredOption('--size <size>', 'how much to free, such as 5000 or 2TB')
    .addOption(seed())
    .addOption(timeLimit())
    .addOption(json())
    .addOption(csv())
    .addOption(markdown())
    .addOption(top())
    .addOption(certificate())
    .addOption(report())
    .action(async (files, flags) => (await import('./action.js')).freeCommand(files, flags));
}
