import { csv, decimal, duration, json, listOf, wholeNumber } from '@servicecut/command-line';
import { type Command, Option } from 'commander';
import { addTraceFlags, benchCommand, report, seed } from '../../options.js';

export default function add(program: Command): void {
  const sample =
    '--workload renewal:keys=1000:requests=1e5 --fetch-steps 200 --policy lru,lru-mad,belady-mad --capacity 50';
  addTraceFlags(benchCommand(program, 'delayed', 'measure the latency that users see when fetches are slow', sample))
    .argument('[file]', 'the trace; - for standard input')
    .option('--workload <spec>', 'generate one instead, as for "trace"')
    .option('--fetch-steps <count>', 'how many steps a fetch takes', wholeNumber)
    .addOption(
      new Option('--fetch-time <time>', 'or how long, such as 20ms').argParser(duration).conflicts('fetchSteps'),
    )
    .option('--time-column <column>', "for --fetch-time: where a table's times are")
    .addOption(new Option('--time-unit <unit>', 'and their unit, if they are numbers').choices(['s', 'ms', 'us', 'ns']))
    .option(
      '--policy <names>',
      "lru-mad, arc-mad, belady-mad, optimal, or any of trace's (default: lru,lru-mad)",
      listOf(String),
    )
    .requiredOption('--capacity <counts>', '1000 objects, or 10% of the distinct keys', listOf(String))
    .option('--force-admission', 'optimal may not decline an arrival')
    .option('--time-limit <seconds>', 'for optimal, at each capacity', decimal, 10)
    .addOption(seed())
    .addOption(report())
    .addOption(json())
    .addOption(csv())
    .action(async (file, flags) => (await import('./action.js')).delayedCommand(file, flags));
}
