import { csv, decimal, json, listOf, wholeNumber } from '@servicecut/command-line';
import { type Command, Option } from 'commander';
import { addTraceFlags, benchCommand } from '../../options.js';

function counterCap(text: string): number {
  return /^inf(inity)?$/i.test(text) ? Infinity : wholeNumber(text);
}

export default function add(program: Command): void {
  const sample = '--objects 1e6 --capacity 1e5 --zipf 0.99 --k 15';
  const arrivals = new Option('--arrivals <kind>', 'independent or bursty requests');
  const target = new Option('--target-miss-ratio <fraction>', 'find the least capacity that reaches it');
  const transient = new Option('--transient <requests>', 'show a cache that starts empty after these many requests');
  const scan = new Option('--scan', 'RANDOM on a loop over the objects: at --capacity, or else the whole curve');
  const trace = new Option('--trace <file>', "take popularities from a trace's request counts");
  addTraceFlags(
    benchCommand(program, 'model', 'predict the miss ratio of Ran-CLOCK and Ran-SIEVE without simulating', sample),
  )
    .addOption(trace.conflicts(['objects', 'zipf', 'scan']))
    .option('--objects <count>', 'how many there are', wholeNumber)
    .option('--zipf <theta>', 'the skew of their popularity; 0 is uniform', decimal)
    .addOption(arrivals.choices(['irm', 'hyperexp']).default('irm'))
    .option('--capacity <count>', 'how many objects the cache holds', wholeNumber)
    .option('--k <count>', 'the largest value of a counter; 0 is RANDOM, inf is the limit', counterCap)
    .option('--probe-cap <count>', 'the most probes for one eviction (default: no cap)', wholeNumber)
    .addOption(target.argParser(decimal).conflicts(['capacity', 'transient']))
    .addOption(transient.argParser(listOf(wholeNumber)))
    .addOption(scan.conflicts(['zipf', 'arrivals', 'k', 'probeCap', 'targetMissRatio', 'transient']))
    .addOption(json())
    .addOption(csv())
    .action(async (flags) => (await import('./action.js')).modelCommand(flags));
}
