import { csv, json, listOf, wholeNumber } from '@servicecut/command-line';
import type { Command } from 'commander';
import { benchCommand, report, seed } from '../../options.js';

export default function add(program: Command): void {
  benchCommand(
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
    .addOption(seed())
    .addOption(report())
    .addOption(json())
    .addOption(csv())
    .action(async (file, flags) => (await import('./action.js')).prefixCommand(file, flags));
}
