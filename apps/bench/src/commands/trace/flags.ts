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
    .addOption(
      new Option('--curve-unit <unit>', 'for the curve and the target (default: objects)').choices([
        'objects',
        'bytes',
      ]),
    )
    .option('--sampled', 'estimate the curve from a sample of the keys, in bounded memory')
    .option(
      '--target-miss-ratio <fraction>',
      'find the smallest LRU cache that reaches it; exits 1 if none does',
      (text) => (text.endsWith('%') ? decimal(`${text.slice(0, -1)}e-2`) : decimal(text)),
    )
    .optionsGroup('What counts:')
    .option('--operations', 'only reads hit or miss: writes store, deletes remove, and TTLs expire')
    .addOption(
      new Option('--on-resize <rule>', 'for an object that comes back at another size (default: keep)').choices([
        'keep',
        'miss',
      ]),
    )
    .option('--warm-up <requests>', 'do not count the first 100000 requests, or 10% of them')
    .option('--operation-column <column>', 'by name or number; or none')
    .option('--ttl-column <column>', 'the same, for TTLs in seconds')
    .option('--time-column <column>', 'the times that TTLs count from')
    .addOption(new Option('--time-unit <unit>', 'their unit, if they are numbers').choices(['s', 'ms', 'us', 'ns']))
    .optionsGroup('Options:')
    .option('--threads <count>', '(default: one for each core)', wholeNumber)
    .addOption(seed())
    .addOption(report())
    .addOption(json())
    .addOption(csv())
    .action(async (file, flags) => (await import('./action.js')).traceCommand(file, flags));
}
