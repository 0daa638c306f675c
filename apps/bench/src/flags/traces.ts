import { decimal, duration, listOf, wholeNumber } from '@servicecut/command-line';
import { type Command, Option } from 'commander';
import { measurement } from './command.js';

export function addTraceFlags(command: Command): Command {
  return command
    .optionsGroup('Reading the trace:')
    .option('--format <name>', 'keys, text, csv, jsonl, access-log, oracle-general or steps (default: by content)')
    .option('--key-column <column>', 'by name, or by number from 1')
    .option('--size-column <column>', 'the same, for sizes in bytes')
    .option('--header', 'the table starts with a header')
    .option('--no-header', 'it does not')
    .option('--page-size <bytes>', 'split block requests into pages', wholeNumber)
    .option('--sector-size <bytes>', 'the unit of their addresses (default: 512)', wholeNumber)
    .option('--skip-invalid', 'pass over lines that are no request, with a warning')
    .optionsGroup('Options:');
}

export function simulation(program: Command, name: string, description: string, sample: string): Command {
  return measurement(program, name, description, sample)
    .option('--seed <number>', 'for what is drawn at random', wholeNumber, 1)
    .option('--report <out>', 'also write the curves as an HTML page');
}

export function addTraceCommands(program: Command): void {
  const sample = '--workload zipf:keys=10000:requests=1e5 --policy lru,s3-fifo,belady --capacity 1%,10%';
  addTraceFlags(simulation(program, 'trace', 'replay a trace under many policies and capacities', sample))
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
    .action(async (file, flags) => (await import('../commands/trace/action.js')).traceCommand(file, flags));

  simulation(
    program,
    'prefix',
    'replay an LLM prefix-cache trace',
    'docs/examples/chat.jsonl --policy lru,lru-tail-first,impact --capacity 8',
  )
    .argument('<file>', "JSON Lines with hash_ids, as Mooncake's; - for standard input")
    .option(
      '--policy <names>',
      "impact, lru-tail-first, or any of trace's (default: those two and belady)",
      listOf(String),
    )
    .requiredOption('--capacity <blocks>', 'numbers of blocks', listOf(wholeNumber))
    .action(async (file, flags) => (await import('../commands/prefix/action.js')).prefixCommand(file, flags));

  const delayedSample =
    '--workload renewal:keys=1000:requests=1e5 --fetch-steps 200 --policy lru,lru-mad,belady-mad --capacity 50';
  addTraceFlags(
    simulation(program, 'delayed', 'measure the latency that users see when fetches are slow', delayedSample),
  )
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
    .action(async (file, flags) => (await import('../commands/delayed/action.js')).delayedCommand(file, flags));
}
