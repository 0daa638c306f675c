import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runApp } from '../../../tooling/testing/commands.js';
import { corpusPath } from '../../../tooling/testing/corpus.js';
import { scratchFile, scratchFolder } from '../../../tooling/testing/scratch.js';

const sample = (name) => new URL(`prompts/${name}`, import.meta.url).pathname;
const prefix = (...args) => runApp('bench', ['prefix', ...args]);
const lines = (records) => scratchFile('log.jsonl', records.map((record) => JSON.stringify(record)).join('\n'));
/** 131,072 bytes a token. */
const LLAMA = { num_hidden_layers: 32, num_attention_heads: 32, num_key_value_heads: 8, hidden_size: 4096 };

test.each([
  ['in-flight.jsonl', 'belady', 3, [], 3, 7],
  ['in-flight.jsonl', 'belady', 3, ['--serving'], 2, 7],
  ['partial-block.jsonl', 'lru-tail-first', 4, [], 4, 8],
  ['partial-block.jsonl', 'lru-tail-first', 4, ['--serving', '--block-tokens', 512], 2, 8],
  ['unsorted.jsonl', 'lru', 1, ['--serving'], 0, 6],
  ['content-hashes.jsonl', 'lru', 99, [], 4, 11],
  ['agent-file.json', 'lru', 99, [], 2, 5],
  ['rag-parts.jsonl', 'lru', 99, [], 2, 8],
  ['openai-log.jsonl', 'lru', 99, [], 2, 6],
])('%s under %s at %i with %j has %i hits of %i', (name, policy, capacity, flags, hits, blockRequests) => {
  const { json } = prefix(sample(name), '--policy', policy, '--capacity', capacity, '--json', ...flags);
  expect(json).toMatchObject({ results: [{ hits, blockRequests }], warnings: [] });
});

test('what was assumed or ignored is in the answer', () => {
  expect(prefix(sample('unsorted.jsonl'), '--policy', 'lru', '--capacity', 1, '--json').json).toMatchObject({
    results: [{ hits: 4 }],
    warnings: [expect.stringMatching(/not in order of time/)],
  });
  const page = join(scratchFolder(), 'page.html');
  const { stdout, stderr } = prefix(sample('openai-log.jsonl'), '--report', page);
  for (const form of [stdout, readFileSync(page, 'utf8')]) expect(form).toMatch(/an approximation/);
  expect(stdout + stderr + readFileSync(page, 'utf8')).not.toMatch(/answer briefly/);
});

// Two conversations of 4 blocks take turns, three times.
const turns = () =>
  lines(
    [0, 1, 0, 1, 0, 1].map((who, at) => ({
      timestamp: at,
      input_length: 64,
      hash_ids: [0, 1, 2, 3].map((block) => 4 * who + block),
    })),
  );

test('every unit names the same cache', () => {
  const model = scratchFile('config.json', LLAMA);
  const { json } = prefix(
    turns(),
    '--serving',
    '--model',
    model,
    '--policy',
    'lru-tail-first',
    '--capacity',
    '6,96tokens,75%,12MiB',
    '--json',
  );
  const result = {
    capacity: 6,
    capacityTokens: 96,
    capacityBytes: 12 * 2 ** 20,
    hits: 8,
    hitTokens: 128,
    tokenHitRate: 1 / 3,
  };
  expect(json).toMatchObject({
    results: Array(4).fill(result),
    ceiling: { capacity: 8, hits: 16, tokenHitRate: 2 / 3 },
  });
  expect(
    prefix(turns(), '--model', model, '--kv-dtype', 'fp8', '--capacity', '12MiB', '--json').json.results[0].capacity,
  ).toBe(12);
});

test('a target gets the least capacity, or exit 1 over the ceiling', () => {
  const reach = (rate) =>
    prefix(turns(), '--serving', '--policy', 'lru-tail-first', '--target-hit-rate', rate, '--json');
  expect(reach('50%')).toMatchObject({ status: 0, json: { target: { results: [{ capacity: 7 }] } } });
  expect(reach(0.7)).toMatchObject({ status: 1, json: { target: { results: [] } } });
});

test('tiers add up, unless each stores everything', () => {
  const hits = (...flags) =>
    prefix(
      turns(),
      '--serving',
      '--policy',
      'lru-tail-first',
      '--tiers',
      'gpu=5,cpu=2,disk=6',
      '--json',
      ...flags,
    ).json.tiers.map(({ tier, hits }) => `${tier} ${hits}`);
  expect(hits()).toEqual(['gpu 4', 'cpu 8', 'disk 4']);
  expect(hits('--write-through')).toEqual(['gpu 4', 'cpu 0', 'disk 4']);
});

test.each([
  [['--capacity', '40GiB'], /depends on the model. Add --model/],
  [['--capacity', '40G'], /is no capacity/],
  [['--capacity', '1000tokens'], /Add --block-tokens/],
  [['--target-hit-rate', '60'], /Write 0.6 or 60%/],
  [['--target-hit-rate', '1', '--policy', 'nope'], /unknown policy/],
  [['--write-through'], /Add --tiers/],
])('%j is refused', (flags, message) => {
  expect(prefix(sample('in-flight.jsonl'), ...flags)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(message),
  });
});

test('public conversations keep their ids apart, and their nested requests', (context) => {
  const folder = corpusPath(context, 'data/prefix/agent-files');
  const { json } = prefix(
    ...readdirSync(folder).map((name) => join(folder, name)),
    '--serving',
    '--capacity',
    '100%',
    '--json',
  );
  expect(json).toMatchObject({ requests: 350, blockTokens: 64, warnings: [] });
  expect(json.results.map(({ hits }) => hits)).toEqual(
    Array(3).fill(json.ceiling.blockRequests - json.ceiling.capacity),
  );
});
