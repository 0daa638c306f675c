import { csv, json, listOf, wholeNumber } from '@servicecut/command-line';
import type { Command } from 'commander';
import { benchCommand, report, seed } from '../../options.js';

export default function add(program: Command): void {
  benchCommand(
    program,
    'prefix',
    "find what hit rate a size of KV cache buys on an LLM's traffic",
    'docs/examples/chat.jsonl --serving --capacity 8,50%',
  )
    .argument('<file...>', 'logs of requests, with hash_ids, messages or prompts; - for standard input')
    .option('--serving', 'as an engine runs: in order of time, never evicting the running request')
    .option(
      '--policy <names>',
      "lru-tail-first, impact, belady (the default three), arc-tail-first, or any of trace's",
      listOf(String),
    )
    .option(
      '--capacity <sizes>',
      '1000 blocks, 500ktokens, 10% of the distinct blocks, or 40GiB (default: 1% to 50%)',
      listOf(String),
    )
    .option('--target-hit-rate <rate>', 'find the capacity that reaches 0.6 or 60%; exits 1 if none can')
    .option('--tiers <sizes>', 'the hits of each tier, fastest first: gpu=40GiB,cpu=256GiB,disk=2TiB', listOf(String))
    .option('--write-through', 'every tier stores every block (default: evicted blocks move down)')
    .optionsGroup('Tokens and bytes:')
    .option(
      '--block-tokens <count>',
      'the tokens that an id stands for, or to cut prompts into (default: from the file, or 16)',
      wholeNumber,
    )
    .option('--model <config.json>', "the model's configuration, which gives the bytes of a token")
    .option('--kv-dtype <type>', "the KV cache's numbers, such as fp8 (default: the model's)")
    .option('--local-ids', 'each file numbers its own blocks')
    .option('--skip-invalid', 'pass over lines that are no request, with a warning')
    .optionsGroup('Options:')
    .addOption(seed())
    .addOption(report())
    .addOption(json())
    .addOption(csv())
    .action(async (files, flags) => (await import('./action.js')).prefixCommand(files, flags));
}
