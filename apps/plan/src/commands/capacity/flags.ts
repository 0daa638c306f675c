import { collect, csv, json } from '@servicecut/command-line';
import type { Command } from 'commander';
import { CDN, markdown, networkCommand, top } from '../../options.js';

export default function add(program: Command): void {
  const about = 'show what can be reclaimed in whole blocks, and what alignment costs';
  networkCommand(program, 'capacity', about, `${CDN} --target edge-fra-1a`)
    .option('--target <locations>', 'locations to remove; exits 1 if a protected one would go with them', collect)
    .addOption(json())
    .addOption(csv())
    .addOption(markdown())
    .addOption(top())
    .action(async (files, flags) => (await import('./action.js')).capacityCommand(files, flags));
}
