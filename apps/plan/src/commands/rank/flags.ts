import { csv, json } from '@servicecut/command-line';
import type { Command } from 'commander';
import { CDN, certificate, markdown, networkCommand, report, top } from '../../options.js';

export default function add(program: Command): void {
  const about = 'price every block and choose the safest; exits 1 if none can go';
  networkCommand(program, 'rank', about, `${CDN} --certificate proof.json`)
    .addOption(json())
    .addOption(csv())
    .addOption(markdown())
    .addOption(top())
    .addOption(certificate())
    .addOption(report())
    .action(async (files, flags) => (await import('./action.js')).rankCommand(files, flags));
}
