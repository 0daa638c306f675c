import { collect, csv, json } from '@servicecut/command-line';
import { type Command, Option } from 'commander';
import { CDN, certificate, markdown, networkCommand, report, timeLimit, top } from '../../options.js';

export default function add(program: Command): void {
  const about = 'evict as little as leaves no target reachable; exits 1 if nothing can';
  networkCommand(program, 'cut', about, `${CDN} --target edge-sin-1a,edge-nrt-1a --by blocks`)
    .requiredOption('--target <locations>', 'location ids, separated by commas', collect)
    .addOption(new Option('--by <unit>', 'what is evicted').choices(['locations', 'blocks']).default('blocks'))
    .addOption(timeLimit())
    .addOption(json())
    .addOption(csv())
    .addOption(markdown())
    .addOption(top())
    .addOption(certificate())
    .addOption(report())
    .action(async (files, flags) => (await import('./action.js')).cutCommand(files, flags));
}
