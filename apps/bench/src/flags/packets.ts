import { bigInteger, decimal, listOf, wholeNumber } from '@servicecut/command-line';
import { type Command, Option } from 'commander';
import { command, measurement } from './command.js';

function withBackendFlags(target: Command): Command {
  const backend = new Option('--backend <name>', 'auto takes a hardware GPU, or else the CPU');
  return target
    .optionsGroup('Back end:')
    .addOption(backend.choices(['auto', 'cpu', 'webgpu', 'reference']).default('auto'))
    .option('--threads <count>', 'CPU threads (default: one for each core)', wholeNumber)
    .addOption(new Option('--gpu-mode <mode>', 'how the GPU counts').choices(['auto', 'direct', 'banked', 'grouped']))
    .option('--banks <count>', 'GPU counter banks, a power of two', wholeNumber)
    .optionsGroup('Options:');
}

export function addPacketCommands(program: Command): void {
  const streamSample = '--blocks 4096 --redundancy 2 --resident 0.7 --seed 1 --packets 1e8';
  withBackendFlags(measurement(program, 'stream', 'price every block of a packet stream in one pass', streamSample))
    .option('--blocks <count>', 'a power of two, 2 to 1048576', wholeNumber, 4096)
    .option('--redundancy <routes>', 'routes drawn for each packet, 1 to 64', wholeNumber, 2)
    .option('--resident <fraction>', 'the share of blocks that are resident', decimal, 0.7)
    .addOption(new Option('--seed <number>', 'any 64-bit number').argParser(bigInteger).default(1n, '1'))
    .addOption(new Option('--from <counter>', 'the first packet').argParser(bigInteger).default(0n, '0'))
    .requiredOption('--packets <count>', 'how many packets', bigInteger)
    .action(async (flags) => (await import('../commands/stream/action.js')).streamCommand(flags));

  const matrixSample = '--out run --blocks 4096,16384 --packets 1e6 --replicates 1';
  const seconds = new Option('--seconds <time>', 'time each run instead').argParser(decimal);
  withBackendFlags(
    measurement(program, 'matrix', "run the paper's experiment into a folder, or resume it", matrixSample),
  )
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
    .action(async (flags) => (await import('../commands/matrix/action.js')).matrixCommand(flags));

  withBackendFlags(
    command(program, 'worker', 'run jobs for "matrix --redis" until stopped', '--redis redis://127.0.0.1:6379'),
  )
    .requiredOption('--redis <url>', 'the server that holds the queue')
    .action(async (flags) => (await import('../commands/worker/action.js')).workerCommand(flags));
}
