#!/usr/bin/env node
import { addNetworkFlags, collect, createProgram, decimal, example, run, wholeNumber } from '@servicecut/command-line';
import { type Command, Option } from 'commander';
import manifest from '../package.json' with { type: 'json' };

const EXAMPLE = 'docs/examples/cdn.json';
const program = createProgram('servicecut', 'Know what an eviction will break, and prove it.', manifest.version);
example(program, `servicecut rank ${EXAMPLE}`);

function command(name: string, description: string, ...examples: string[]): Command {
  const created = program
    .command(name)
    .description(description)
    .argument('<file...>', "the network, or a cluster's exports in any order; - for standard input");
  example(created, ...examples.map((line) => `servicecut ${name} ${line}`));
  return addNetworkFlags(created).optionsGroup('Options:');
}

function query(name: string, description: string, ...examples: string[]): Command {
  return command(name, description, ...examples)
    .option('--json', 'print one JSON value')
    .addOption(new Option('--csv', 'print the whole table as CSV').conflicts('json'))
    .option('--top <rows>', 'rows to show a person', wholeNumber, 10);
}

function question(name: string, description: string, ...examples: string[]): Command {
  return query(name, description, ...examples).option('--certificate <out>', 'write a proof for servicecut-verify');
}

function eviction(name: string, description: string, ...examples: string[]): Command {
  return question(name, description, ...examples).option('--report <out>', 'write the answer as an HTML page');
}

function search(name: string, description: string, ...examples: string[]): Command {
  return eviction(name, description, ...examples).option(
    '--time-limit <seconds>',
    'then give the best plan found',
    decimal,
    10,
  );
}

eviction(
  'rank',
  'price every block and choose the safest; exits 1 if none can go',
  `${EXAMPLE} --certificate proof.json`,
).action(async (file, flags) => (await import('./commands/rank/action.js')).rankCommand(file, flags));

eviction(
  'check',
  'price evicting blocks together; exits 1 if that is unsafe, and 2 if it cannot tell',
  `${EXAMPLE} --evict fra-rack-2,ams-rack-2`,
)
  .requiredOption('--evict <blocks>', 'block ids, separated by commas', collect)
  .option('--remove', 'the blocks go for good, so they must hold no copy')
  .option('--max-impact <weight>', 'also exit 1 if more than this is cut off', decimal)
  .action(async (file, flags) => (await import('./commands/check/action.js')).checkCommand(file, flags));

search('free', 'free a size with the least joint impact; exits 1 if that cannot be done', `${EXAMPLE} --size 20000`)
  .requiredOption('--size <size>', 'how much to free, such as 5000 or 2TB')
  .action(async (file, flags) => (await import('./commands/free/action.js')).freeCommand(file, flags));

search(
  'cut',
  'evict as little as leaves no target reachable; exits 1 if nothing can',
  `${EXAMPLE} --target edge-sin-1a,edge-nrt-1a --by blocks`,
)
  .requiredOption('--target <locations>', 'location ids, separated by commas', collect)
  .addOption(new Option('--by <unit>', 'what is evicted').choices(['locations', 'blocks']).default('blocks'))
  .action(async (file, flags) => (await import('./commands/free/action.js')).cutCommand(file, flags));

question(
  'explain',
  'show the path that serves a demand, or the set that separates it',
  `${EXAMPLE} tokyo --evict sjc-relay`,
)
  .usage('[options] <file...> <demand>')
  .option('--evict <blocks>', 'suppose that these blocks are gone', collect)
  .action(async (words, flags, command) => {
    if (words.length < 2) command.error("error: missing required argument 'demand'");
    await (await import('./commands/explain/action.js')).explainCommand(words.slice(0, -1), words.at(-1), flags);
  });

query(
  'capacity',
  'show what can be reclaimed in whole blocks, and what alignment costs',
  `${EXAMPLE} --target edge-fra-1a`,
)
  .option('--target <locations>', 'locations to remove; exits 1 if a protected one would go with them', collect)
  .action(async (file, flags) => (await import('./commands/capacity/action.js')).capacityCommand(file, flags));

command('convert', 'print any input as a network file', 'docs/examples/links.csv --origin origin --out network.json')
  .option('--out <file>', 'write to a file instead')
  .option('--json', 'accepted for uniformity: the output is always JSON')
  .action(async (file, flags) => (await import('./commands/convert/action.js')).convertCommand(file, flags));

await run(program);
