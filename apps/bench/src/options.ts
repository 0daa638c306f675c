// The flags that several commands have. Each command lists its own, in its flags.ts.
import { example, wholeNumber } from '@servicecut/command-line';
import { type Command, Option } from 'commander';

export function benchCommand(program: Command, name: string, description: string, sample: string): Command {
  return example(program.command(name).description(description), `servicecut-bench ${name} ${sample}`);
}

export const seed = (): Option =>
  new Option('--seed <number>', 'for what is drawn at random').argParser(wholeNumber).default(1);
export const report = (): Option => new Option('--report <out>', 'also write the curves as an HTML page');

export function addTraceFlags(command: Command): Command {
  return command
    .optionsGroup('Reading the trace:')
    .option(
      '--format <name>',
      'keys, text, csv, jsonl, access-log, w3c, redis-monitor, oracle-general or steps (default: by content)',
    )
    .option('--key-column <column>', 'by name, or by number from 1')
    .option('--size-column <column>', 'the same, for sizes in bytes')
    .option('--host-column <column>', 'the same, for the host that is part of a key; or none')
    .option('--delimiter <character>', 'between cells: one character, tab or space (default: by content)')
    .option('--header', 'the table starts with a header')
    .option('--no-header', 'it does not')
    .option('--page-size <bytes>', 'split block requests into pages', wholeNumber)
    .option('--sector-size <bytes>', 'the unit of their addresses (default: 512)', wholeNumber)
    .option('--skip-invalid', 'pass over lines that are no request, with a warning')
    .optionsGroup('Options:');
}

export function addBackendFlags(target: Command): Command {
  const backend = new Option('--backend <name>', 'auto takes a hardware GPU that passes a test, or else the CPU');
  return target
    .optionsGroup('Back end:')
    .addOption(backend.choices(['auto', 'cpu', 'webgpu', 'reference']).default('auto'))
    .option('--threads <count>', 'CPU threads (default: one for each core)', wholeNumber)
    .addOption(new Option('--gpu-mode <mode>', 'how the GPU counts').choices(['auto', 'direct', 'banked', 'grouped']))
    .option('--banks <count>', 'GPU counter banks, a power of two', wholeNumber)
    .optionsGroup('Options:');
}
