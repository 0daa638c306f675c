import { badArgument, quote, ServicecutError } from '@servicecut/errors';
import { POLICY_NAMES } from '@servicecut/policies';
import { grown } from '@servicecut/policies/internal';
import { checkProgress, type ProgressOptions, reporting } from '../progress.js';
import { checkSimulations, nameOf, needsFuture, type Simulation } from '../replay.js';
import { checkTrace, nextRequests } from '../trace.js';
import { ImpactCache } from './impact-cache.js';
import { leadingRun, ordinaryCache, type PrefixCache } from './prefix-cache.js';
import { RankedCache } from './ranked-cache.js';

/** Requests as chains of blocks. Blocks are numbered from 0 in order of first appearance, and keep their parents. */
export type PrefixTrace = Iterable<Int32Array> | AsyncIterable<Int32Array>;

/** How one prefix cache fared. */
export interface PrefixResult {
  readonly policy: string;
  readonly capacity: number;
  readonly blockRequests: number;
  /** Each request's leading run of resident blocks, added up. */
  readonly hits: number;
  /** Resident blocks that a request could not use, because one before them was gone. */
  readonly unusableRequested: number;
  /** Blocks that are resident at the end, but lack an ancestor. */
  readonly unusableResident: number;
}

class Tree {
  parent = new Int32Array(0);
  depth = new Int32Array(0);
  size = 0;

  add(chain: Int32Array): void {
    if (!(ArrayBuffer.isView(chain) || Array.isArray(chain))) throw badArgument('trace', 'a chain of blocks', chain);
    chain.forEach((block, depth) => {
      const parent = depth === 0 ? -1 : chain[depth - 1];
      if (block < this.size && this.parent[block] === parent) return;
      if (block !== this.size)
        throw new ServicecutError('bad-input', `block ${quote(block)} changes parent, or is numbered out of order`);
      this.parent = grown(this.parent, ++this.size);
      this.depth = grown(this.depth, this.size);
      this.parent[block] = parent;
      this.depth[block] = depth;
    });
  }

  countUnusable(cache: PrefixCache): number {
    const usable = new Uint8Array(this.size);
    let unusable = 0;
    for (let block = 0; block < this.size; block++) {
      if (!cache.has(block)) continue;
      if (this.parent[block] < 0 || usable[this.parent[block]]) usable[block] = 1;
      else unusable++;
    }
    return unusable;
  }
}

function beladyCache(capacity: number, tree: Tree, chains: Int32Array[]): PrefixCache {
  const next = nextRequests(chains.map((ids) => ({ ids })));
  // Positions order blocks by their next request and then by depth, which is just the rule.
  // Unsigned, so that -1, for never, comes last.
  const nextPosition = new Float64Array(next.length);
  const cache = new RankedCache(
    capacity,
    (block) => tree.depth[block],
    (block) => -nextPosition[block],
  );
  let position = 0;
  return {
    has: (block) => cache.has(block),
    serve(chain) {
      for (const block of chain) nextPosition[block] = next[position++] >>> 0;
      cache.serve(chain);
    },
  };
}

function cacheFor({ policy, capacity, seed }: Simulation, tree: Tree, chains: Int32Array[]): PrefixCache {
  const name = typeof policy === 'string' ? policy.trim().toLowerCase() : undefined;
  if (name === 'impact') return new ImpactCache(capacity, (block) => tree.depth[block]);
  if (name === 'belady') return beladyCache(capacity, tree, chains);
  if (name === 'lru-tail-first') return ordinaryCache('lru', capacity, seed, true);
  if (name !== undefined && !POLICY_NAMES.includes(name.split(':')[0])) {
    throw new ServicecutError('bad-argument', `unknown policy ${quote(policy)}`, {
      fix: `Use impact, lru-tail-first, ${POLICY_NAMES.join(', ')}`,
    });
  }
  return ordinaryCache(policy, capacity, seed);
}

/** Replays an LLM prefix-cache trace under `impact`, `lru-tail-first`, `belady` or any ordinary policy. */
export async function simulatePrefixes(
  trace: PrefixTrace,
  simulations: readonly Omit<Simulation, 'unit'>[],
  options: ProgressOptions = {},
): Promise<PrefixResult[]> {
  checkTrace(trace);
  checkSimulations(simulations);
  checkProgress(options);
  const tree = new Tree();
  const held: Int32Array[] = [];
  const holds = simulations.some(needsFuture);
  if (holds) {
    for await (const chain of trace) {
      tree.add(chain);
      held.push(chain);
    }
  }
  const runs = simulations.map((simulation) => ({
    simulation,
    cache: cacheFor(simulation, tree, held),
    hits: 0,
    unusableRequested: 0,
  }));
  let blockRequests = 0;
  for await (const chain of holds ? reporting(held, options) : trace) {
    if (!holds) tree.add(chain);
    blockRequests += chain.length;
    for (const run of runs) {
      const hits = leadingRun(run.cache, chain);
      run.hits += hits;
      for (let at = hits + 1; at < chain.length; at++) if (run.cache.has(chain[at])) run.unusableRequested++;
      run.cache.serve(chain);
    }
  }
  return runs.map(({ simulation: { policy, capacity }, cache, hits, unusableRequested }) => ({
    policy: nameOf(policy),
    capacity,
    blockRequests,
    hits,
    unusableRequested,
    unusableResident: tree.countUnusable(cache),
  }));
}
