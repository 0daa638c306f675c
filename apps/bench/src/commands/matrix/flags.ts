import { bigInteger, csv, decimal, json, listOf, wholeNumber } from '@servicecut/command-line';
import { type Command, Option } from 'commander';
import { addBackendFlags, benchCommand } from '../../options.js';

export default function add(program: Command): void {
  const sample = '--out run --blocks 4096,16384 --packets 1e6 --replicates 1';
  const seconds = new Option('--seconds <time>', 'time each run instead').argParser(decimal);
  addBackendFlags(benchCommand(program, 'matrix', "run the paper's experiment into a folder, or resume it", sample))
    .requiredOption('--out <folder>', 'where to write')
    .option('--report <out>', 'also write the results as an HTML page')
    .option('--packets <count>', 'packets in each run (default: 2e8)', bigInteger)
    .addOption(seconds.conflicts(['packets', 'redis']))
    .option('--blocks <counts...>', '(default: 4096,16384,65536)', listOf(wholeNumber))
    .option('--redundancy <routes...>', '(default: 1,2,4,8)', listOf(wholeNumber))
    .option('--resident <fractions...>', '(default: 0.5,0.7,0.9)', listOf(decimal))
    .option('--replicates <count>', 'runs of each configuration (default: 4)', wholeNumber)
    .option('--seed <number>', 'from which each run gets its own (default: 1)', bigInteger)
    .option('--crossover [seconds]', 'first time 1 counter bank against 32 on WebGPU (default: 2 s a run)', decimal)
    .option('--redis <url>', 'leave the work to workers, through this server')
    .option('--job-packets <count>', 'packets in one job for a worker (default: 2^26)', bigInteger)
    .addOption(json())
    .addOption(csv())
    .action(async (flags) => (await import('./action.js')).matrixCommand(flags));
}
