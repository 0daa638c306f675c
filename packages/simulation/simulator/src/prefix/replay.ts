import { badArgument } from '@servicecut/errors';
import { checkProgress, type ProgressOptions, reporting } from '../progress.js';
import { checkSimulations, nameOf, needsFuture, type Simulation } from '../replay.js';
import { checkTrace, nextRequests } from '../trace.js';
import { cacheFor } from './caches.js';
import type { PrefixCache } from './prefix-cache.js';
import { BlockTree, cacheable, inTimeOrder, type PrefixRequest, type PrefixTrace } from './request.js';

/** How to replay the requests of an LLM engine. */
export interface PrefixOptions extends ProgressOptions {
  /**
   * As an engine runs: requests go in order of time, the one in hand cannot be evicted, and a last block that is not full
   * is not cached.
   */
  readonly serving?: boolean;
  /** The tokens in a block. With it, results count tokens too. */
  readonly blockTokens?: number;
}

/** What a cache saved. The counts of tokens need {@link PrefixOptions.blockTokens}. */
export interface PrefixHits {
  readonly blockRequests: number;
  /** Each request's leading run of resident blocks, added up. */
  readonly hits: number;
  readonly promptTokens?: number;
  readonly hitTokens?: number;
}

/** How one prefix cache fared. */
export interface PrefixResult extends PrefixHits {
  readonly policy: string;
  readonly capacity: number;
  /** Resident blocks that a request could not use, because one before them was gone. */
  readonly unusableRequested: number;
  /** Blocks that are resident at the end, but lack an ancestor. */
  readonly unusableResident: number;
}

export class Tally {
  readonly #blockTokens: number | undefined;
  #blockRequests = 0;
  #hits = 0;
  #promptTokens = 0;
  #hitTokens = 0;

  constructor({ blockTokens }: PrefixOptions) {
    this.#blockTokens = blockTokens;
  }

  /** Counts the request, and its blocks from `from` up to `end` as hits. */
  add({ blocks, inputTokens }: PrefixRequest, end: number, from = 0): void {
    const each = this.#blockTokens ?? 0;
    const tokens = inputTokens ?? blocks.length * each;
    this.#blockRequests += blocks.length;
    this.#hits += end - from;
    this.#promptTokens += tokens;
    this.#hitTokens += Math.min(tokens, end * each) - Math.min(tokens, from * each);
  }

  get total(): PrefixHits {
    const blocks = { blockRequests: this.#blockRequests, hits: this.#hits };
    if (this.#blockTokens === undefined) return blocks;
    return { ...blocks, promptTokens: this.#promptTokens, hitTokens: this.#hitTokens };
  }
}

/** A trace on its way through some caches. */
export class PrefixReplay {
  readonly tree: BlockTree = new BlockTree();
  readonly #trace: PrefixTrace;
  readonly #options: PrefixOptions;
  #held: PrefixRequest[] | undefined;
  #future: Int32Array | undefined;

  constructor(trace: PrefixTrace, options: PrefixOptions) {
    checkTrace(trace);
    checkProgress(options);
    const { serving = false, blockTokens = 1 } = options;
    if (typeof serving !== 'boolean') throw badArgument('serving', 'true or false', serving);
    if (!(Number.isSafeInteger(blockTokens) && blockTokens > 0))
      throw badArgument('blockTokens', 'a whole number above 0', blockTokens);
    this.#trace = trace;
    this.#options = options;
  }

  /** Reads it all, so that it can be sorted, looked ahead in, or replayed again. */
  async hold(): Promise<void> {
    const held: PrefixRequest[] = [];
    await this.each((request) => held.push(request));
    this.#held = this.#options.serving ? inTimeOrder(held) : held;
  }

  cacheFor({ policy, capacity, seed }: Omit<Simulation, 'unit'>): PrefixCache {
    const serving = this.#options.serving ?? false;
    return cacheFor(policy, { capacity, serving, seed }, () => {
      this.#future ??= nextRequests((this.#held ?? []).map((request) => ({ ids: cacheable(request, serving) })));
      return this.#future;
    });
  }

  /** Visits each request with its cacheable blocks. */
  async each(
    visit: (request: PrefixRequest, chain: Int32Array) => void,
    progress: ProgressOptions = {},
  ): Promise<void> {
    const serving = this.#options.serving ?? false;
    const take = (request: PrefixRequest): void => visit(request, cacheable(request, serving));
    if (this.#held) for (const request of reporting(this.#held, progress)) take(request);
    else if (Array.isArray(this.#trace))
      for (const given of reporting(this.#trace, progress)) take(this.tree.add(given));
    else for await (const given of this.#trace) take(this.tree.add(given));
  }

  async run(simulations: readonly Omit<Simulation, 'unit'>[], progress?: ProgressOptions): Promise<PrefixResult[]> {
    const runs = simulations.map((simulation) => ({
      cache: this.cacheFor(simulation),
      tally: new Tally(this.#options),
      unusableRequested: 0,
    }));
    await this.each((request, chain) => {
      for (const run of runs) {
        const { cache } = run;
        const hits = cache.hitsOf(chain);
        run.tally.add(request, hits);
        if (cache.has)
          for (let at = hits + 1; at < chain.length; at++) if (cache.has(chain[at])) run.unusableRequested++;
        cache.serve(chain, request);
      }
    }, progress);
    return runs.map(({ cache, tally, unusableRequested }, at) => {
      const { blockRequests, hits, ...tokens } = tally.total;
      return {
        policy: nameOf(simulations[at].policy),
        capacity: simulations[at].capacity,
        blockRequests,
        hits,
        unusableRequested,
        unusableResident: cache.has ? this.tree.countStranded(cache.has.bind(cache)) : 0,
        ...tokens,
      };
    });
  }
}

/**
 * Replays an LLM prefix-cache trace under `impact`, `lru-tail-first`, `arc-tail-first`, `belady` or any ordinary policy.
 *
 * @example
 * ```js
 * import { simulatePrefixes } from '@servicecut/simulator';
 *
 * const chains = [Int32Array.of(0, 1), Int32Array.of(0, 1, 2)];
 * const [result] = await simulatePrefixes(chains, [{ policy: 'impact', capacity: 100 }], { serving: true });
 * console.log(result.hits); // => 2
 * ```
 */
export async function simulatePrefixes(
  trace: PrefixTrace,
  simulations: readonly Omit<Simulation, 'unit'>[],
  options: PrefixOptions = {},
): Promise<PrefixResult[]> {
  const replay = new PrefixReplay(trace, options);
  checkSimulations(simulations);
  if (options.serving || simulations.some(needsFuture)) await replay.hold();
  return replay.run(simulations, options);
}
