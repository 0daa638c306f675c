import { bigInteger, csv, decimal, json, wholeNumber } from '@servicecut/command-line';
import { type Command, Option } from 'commander';
import { addBackendFlags, benchCommand } from '../../options.js';

export default function add(program: Command): void {
  const sample = '--blocks 4096 --redundancy 2 --resident 0.7 --seed 1 --packets 1e8';
  addBackendFlags(benchCommand(program, 'stream', 'price every block of a packet stream in one pass', sample))
    .option('--blocks <count>', 'a power of two, 2 to 1048576', wholeNumber, 4096)
    .option('--redundancy <routes>', 'routes drawn for each packet, 1 to 64', wholeNumber, 2)
    .option('--resident <fraction>', 'the share of blocks that are resident', decimal, 0.7)
    .addOption(new Option('--seed <number>', 'any 64-bit number').argParser(bigInteger).default(1n, '1'))
    .addOption(new Option('--from <counter>', 'the first packet').argParser(bigInteger).default(0n, '0'))
    .requiredOption('--packets <count>', 'how many packets', bigInteger)
    .addOption(json())
    .addOption(csv())
    .action(async (flags) => (await import('./action.js')).streamCommand(flags));
}
