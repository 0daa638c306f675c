import { csv, decimal, json, listOf, wholeNumber } from '@servicecut/command-line';
import { type Command, Option } from 'commander';
import { addTraceFlags, benchCommand, report, seed } from '../../options.js';

export default function add(program: Command): void {
  const sample = '--workload zipf:keys=10000:requests=1e5 --policy lru,s3-fifo,belady --capacity 1%,10%';
  addTraceFlags(benchCommand(program, 'trace', 'replay a trace under many policies and capacities', sample))
    .argument('[file]', 'the trace; - for standard input')
    .option('--workload <spec>', 'generate one instead: zipf, renewal, loop, scan or shift, with :parameter=value')
    .addOption(
      new Option('--policy <names>', 'such as lru,arc,ran-clock:k=15 (default: lru)').argParser(listOf(String)),
    )
    .option('--capacity <sizes>', '1000 objects, 16MiB, or 10% of the distinct keys', listOf(String))
    .option('--curve', 'also give the exact LRU curve, and its cliffs')
    .option(
      '--target-miss-ratio <fraction>',
      'find the smallest LRU cache that reaches it; exits 1 if none does',
      decimal,
    )
    .option('--threads <count>', '(default: one for each core)', wholeNumber)
    .addOption(seed())
    .addOption(report())
    .addOption(json())
    .addOption(csv())
    .action(async (file, flags) => (await import('./action.js')).traceCommand(file, flags));
}
