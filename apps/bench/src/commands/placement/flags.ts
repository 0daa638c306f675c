import { csv, decimal, json, listOf } from '@servicecut/command-line';
import type { Command } from 'commander';
import { benchCommand, report, seed } from '../../options.js';

export default function add(program: Command): void {
  const sample = '--workload zipf-strong:requests=2e5 --latency 100,100 --remote-penalty 300 --migration-cost 2000';
  benchCommand(program, 'placement', 'find whether moving keys between nodes or tiers pays', sample)
    .argument('[file]', 'a key,node trace; - for standard input')
    .option('--workload <spec>', 'generate one instead: zipf-strong, zipf-mixed, temporal or burst, with :name=value')
    .option(
      '--strategy <names>',
      'majority, window, desire, remarc, oracle (the default five), remarc-linear, remarc-log or remarc-product, with :name=value; static and ema always run',
      listOf(String),
    )
    .optionsGroup('The nodes, from 2 to 64:')
    .option('--nodes <names>', "their names in order, or their number (default: the trace's, sorted)", listOf(String))
    .option('--latency <costs>', 'of a request for a key held there; one, or one each (default: 100)', listOf(decimal))
    .option('--capacity <keys>', '1000, 10% of the keys, or inf; one, or one each (default: inf)', listOf(String))
    .option('--remote-penalty <cost>', 'added when another node asks; 0 for plain tiers', decimal, 300)
    .option('--migration-cost <cost>', 'of moving one key', decimal, 2000)
    .optionsGroup('Reading the trace:')
    .option('--key-column <column>', 'by name, or by number from 1')
    .option('--node-column <column>', 'the same, for the node that asks')
    .option('--header', 'the table starts with a header')
    .option('--no-header', 'it does not')
    .option('--skip-invalid', 'pass over lines that are no request, with a warning')
    .optionsGroup('Options:')
    .addOption(seed())
    .addOption(report())
    .addOption(json())
    .addOption(csv())
    .action(async (file, flags) => (await import('./action.js')).placementCommand(file, flags));
}
