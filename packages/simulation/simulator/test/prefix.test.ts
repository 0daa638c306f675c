import { loadPrefixLog } from '@servicecut/formats/node';
import { POLICY_NAMES } from '@servicecut/policies';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { corpusPath } from '../../../../tooling/testing/corpus.js';
import { kvSizeOf, simulatePrefixes, sizePrefixCache } from '../src/index.js';
import { cacheFor } from '../src/prefix/caches.js';
import { BlockMap } from '../src/prefix/impact/block-map.js';
import { HISTORY_IN_CAPACITIES, ImpactCache } from '../src/prefix/impact/impact-cache.js';

function chainsOf(paths) {
  const numbers = new Map();
  return paths.map((path) =>
    Int32Array.from(path, (_, at) => {
      const key = path.slice(0, at + 1).join();
      return numbers.get(key) ?? numbers.set(key, numbers.size).size - 1;
    }),
  );
}
/** Each request keeps some of an earlier one, and adds to it. */
const traces = fc
  .array(fc.tuple(fc.nat(), fc.nat(12), fc.array(fc.nat(3), { maxLength: 5 })), {
    minLength: 1,
    maxLength: 80,
    size: 'max',
  })
  .map((steps) => {
    const paths = [];
    for (const [from, kept, added] of steps)
      paths.push([...(paths[from % paths.length] ?? []).slice(0, kept), ...added]);
    return chainsOf(paths);
  });
const capacities = fc.integer({ min: 1, max: 25 });
const RUNS = { numRuns: 150, seed: 11 };

function obviousHits(chains, capacity, policy) {
  const worth = new Map();
  let hits = 0;
  chains.forEach((chain, now) => {
    hits += [...chain, -1].findIndex((block) => !worth.has(block));
    chain.forEach((block, depth) => {
      const next = chains.findIndex((later, at) => at > now && later.includes(block));
      const ranks = {
        lru: now + depth / 100,
        'lru-tail-first': now - depth / 100,
        belady: -(next < 0 ? 1e6 : next) - depth / 100,
      };
      if (depth < capacity) worth.set(block, ranks[policy]);
    });
    const running = chain.subarray(0, capacity);
    const others = [...worth.keys()]
      .filter((block) => !running.includes(block))
      .sort((a, b) => worth.get(a) - worth.get(b));
    for (const block of others.slice(0, Math.max(0, worth.size - capacity))) worth.delete(block);
  });
  return hits;
}

test.each(['lru', 'lru-tail-first', 'belady'])('%s serves as the obvious way does', async (policy) => {
  await fc.assert(
    fc.asyncProperty(traces, capacities, async (chains, capacity) => {
      const [{ hits }] = await simulatePrefixes(chains, [{ policy, capacity }], { serving: true });
      expect(hits).toBe(obviousHits(chains, capacity, policy));
    }),
    RUNS,
  );
});

test.each(['impact', 'arc-tail-first', ...POLICY_NAMES.filter((name) => name !== 'belady')])(
  '%s keeps the running request, and its capacity',
  (policy) => {
    fc.assert(
      fc.property(traces, capacities, (chains, capacity) => {
        const cache = cacheFor(policy, { capacity, serving: true });
        for (const blocks of chains) {
          cache.serve(blocks, { blocks });
          if (cache.hitsOf(blocks) !== Math.min(capacity, blocks.length)) return false;
        }
        return new Set(chains.flatMap((chain) => [...chain.subarray(0, cache.hitsOf(chain))])).size <= capacity;
      }),
      { ...RUNS, numRuns: 40 },
    );
  },
);

test('impact strands nothing, wastes no room, hits only what it held, and remembers within its bound', () => {
  fc.assert(
    fc.property(traces, capacities, fc.boolean(), fc.array(fc.nat(1e5)), (chains, capacity, serving, times) => {
      const cache = new ImpactCache({ capacity, serving });
      const seen = new Set();
      let held = new Set();
      return chains.every((blocks, at) => {
        cache.serve(blocks, { blocks, time: times[at] });
        for (const block of blocks) seen.add(block);
        const mayHold = new Set([...held, ...blocks]);
        held = new Set(chains.flatMap((chain) => [...chain.subarray(0, cache.hitsOf(chain))]));
        return (
          [...held].every((block) => mayHold.has(block)) &&
          held.size === cache.used &&
          held.size === Math.min(capacity, seen.size) &&
          cache.remembered <= HISTORY_IN_CAPACITIES * capacity
        );
      });
    }),
    { ...RUNS, numRuns: 400 },
  );
});

test('impact learns to keep a loop that is too long for LRU', async () => {
  const chains = chainsOf(Array.from({ length: 3000 }, (_, at) => [at % 30, 0, 0, 0]));
  const [impact, lru, belady] = await simulatePrefixes(
    chains,
    ['impact', 'lru-tail-first', 'belady'].map((policy) => ({ policy, capacity: 80 })),
    { serving: true },
  );
  expect(lru.hits).toBe(0);
  expect(impact.hits).toBeGreaterThan(0.8 * belady.hits);
});

test('a BlockMap is a Map', () => {
  fc.assert(
    fc.property(
      fc.array(fc.tuple(fc.integer({ min: -1, max: 60 }), fc.boolean()), { maxLength: 300, size: 'max' }),
      (steps) => {
        const [ours, map] = [new BlockMap(), new Map()];
        for (const [at, [key, sets]] of steps.entries())
          for (const each of [ours, map]) sets ? each.set(key, at) : each.delete(key);
        return steps.every(([key]) => ours.get(key) === map.get(key) && ours.has(key) === map.has(key));
      },
    ),
    RUNS,
  );
});

test('tiers hit as blocks that move down a list do, and a target is the least capacity', async () => {
  const policy = 'lru-tail-first';
  await fc.assert(
    fc.asyncProperty(traces, capacities, capacities, async (chains, first, second) => {
      let list = [];
      const hits = [0, 0];
      for (const chain of chains) {
        for (const block of chain) if (list.includes(block)) hits[list.indexOf(block) < first ? 0 : 1]++;
        list = [...new Set([...chain, ...list])].slice(0, first + second);
      }
      const sizer = await sizePrefixCache(chains, { serving: true });
      expect((await sizer.tiers({ policy, capacities: [first, second] })).map((tier) => tier.hits)).toEqual(hits);
      if (hits[0] === 0) return;
      const { capacity } = await sizer.reach(hits[0] / sizer.ceiling.blockRequests, { policy });
      expect(obviousHits(chains, capacity, policy)).toBe(hits[0]);
      expect(obviousHits(chains, capacity - 1, policy)).toBeLessThan(hits[0]);
    }),
    { ...RUNS, numRuns: 40 },
  );
});

test.for([
  ['mooncake_conversation_trace', 1000, 12_847, 1.8],
  ['mooncake_conversation_trace', 5000, 32_260, 1.5],
  ['coding-agents', 1355, 610_270, 1.15],
  ['coding-agents', 3388, 1_062_805, 1.03],
  ['lmcache-agents', 502, 83_426, 1.1],
  ['lmcache-agents', 1254, 146_723, 1.07],
])('on %s at %i blocks LRU has %i hits, and impact %d times that', async ([name, capacity, hits, gain], context) => {
  const { requests } = await loadPrefixLog([corpusPath(context, 'data/prefix', `${name}.jsonl.gz`)]);
  const [lru, impact] = await simulatePrefixes(
    requests,
    ['lru-tail-first', 'impact'].map((policy) => ({ policy, capacity })),
    { serving: true },
  );
  expect(lru.hits).toBe(hits);
  expect(impact.hits).toBeGreaterThanOrEqual(gain * hits);
});

const heads = (layers, all, shared, hidden) => ({
  num_hidden_layers: layers,
  num_attention_heads: all,
  num_key_value_heads: shared,
  hidden_size: hidden,
});

test.each([
  ['multi-head attention', { n_layer: 12, n_head: 12, n_embd: 768, torch_dtype: 'float32' }, 12 * 2 * 768 * 4],
  ['grouped queries', heads(80, 64, 8, 8192), 327_680],
  ['a head size of its own', { ...heads(64, 64, 8, 5120), head_dim: 128 }, 262_144],
  ['one shared head', { ...heads(32, 71, 71, 4544), multi_query: true }, 8192],
  [
    'latent attention',
    { ...heads(61, 128, 128, 7168), kv_lora_rank: 512, qk_rope_head_dim: 64, v_head_dim: 128 },
    70_272,
  ],
  ['a text model inside another', { dtype: 'float32', text_config: heads(2, 4, 1, 32) }, 128],
  ['groups of linear layers', { ...heads(32, 32, 4, 4096), layer_group_size: 8, linear_silu: false }, 8192],
  ['a cycle of layers', { ...heads(26, 10, 1, 2560), _block_types: ['recurrent', 'recurrent', 'attention'] }, 8192],
  ["Gemma's default head", { ...heads(48, 16, 8, 3840), model_type: 'gemma3_text' }, 393_216],
  [
    'two shapes of head',
    { ...heads(2, 4, 2, 32), global_head_dim: 64, layer_types: ['sliding_attention', 'full_attention'] },
    576,
  ],
  ['linear layers', { ...heads(48, 16, 2, 2048), head_dim: 256, full_attention_interval: 4 }, 24_576],
])('a token takes the right bytes with %s', (_, config, bytes) => {
  expect(kvSizeOf(config).bytesPerToken).toBe(bytes);
});

test('a configuration that lacks a fact is refused, and what is not counted is said', () => {
  expect(() => kvSizeOf({ ...heads(2, 4, 1, 32), mamba_d_state: 16 })).toThrow(/is not known/);
  expect(() => kvSizeOf({ num_hidden_layers: 2 })).toThrow(/has no num_attention_heads/);
  expect(() => kvSizeOf(heads(2, 4, 1, 32), { dtype: 'big' })).toThrow(/no type of number/);
  expect(kvSizeOf({ ...heads(2, 4, 1, 32), sliding_window: 128 }).assumptions[1]).toMatch(/sliding window/);
});
