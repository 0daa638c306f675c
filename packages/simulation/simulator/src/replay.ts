import { badArgument, ServicecutError } from '@servicecut/errors';
import { checkList, checkObject } from '@servicecut/errors/internal';
import { PolicyCache, type PolicyFactory } from '@servicecut/policies';
import { checkContext } from '@servicecut/policies/internal';
import { type Counts, type Kernel, replayOn } from './kernels/kernel.js';
import { kernelFor } from './kernels/registry.js';
import { checkProgress, type ProgressOptions, reporting } from './progress.js';
import { checkRules, MISS, type ReplayRules, RuledStore } from './rules.js';
import {
  checkBatch,
  checkTrace,
  holdTrace,
  nextRequests,
  READ,
  refuseUnsized,
  sliceOf,
  type Trace,
  type TraceBatch,
} from './trace.js';

/** One cache to simulate. */
export interface Simulation {
  /** A name such as `ran-clock:k=15`, or a policy of your own. */
  readonly policy: string | PolicyFactory;
  readonly capacity: number;
  /** Defaults to objects. */
  readonly unit?: 'objects' | 'bytes';
  readonly seed?: number;
}

/** How it fared. Caches start empty, and every request after the warm-up counts. */
export interface SimulationResult {
  readonly policy: string;
  readonly capacity: number;
  readonly unit: 'objects' | 'bytes';
  readonly requests: number;
  readonly misses: number;
  /** Null when the trace has no sizes. */
  readonly bytes: number | null;
  readonly byteMisses: number | null;
}

export function needsFuture({ policy }: Pick<Simulation, 'policy'>): boolean {
  return typeof policy === 'string' && /^\s*belady/i.test(policy);
}

export function nameOf(policy: Simulation['policy']): string {
  return typeof policy === 'string' ? policy : policy.name || 'custom';
}

/** What can be checked before a long trace is read. */
export function checkSimulations(simulations: readonly Simulation[]): void {
  checkList('simulations', simulations);
  for (const simulation of simulations) {
    checkObject('simulation', simulation);
    const { capacity, unit = 'objects', seed = 1 } = simulation;
    checkContext({ capacity });
    if (unit !== 'objects' && unit !== 'bytes') throw badArgument('unit', '"objects" or "bytes"', unit);
    if (!Number.isInteger(seed)) throw badArgument('seed', 'a whole number', seed);
  }
}

/** A trace whose first batch is shorter is likely to be over before a kernel would be set up. */
const LEAST_FOR_KERNEL = 1024;

export class Replay {
  readonly #simulation: Simulation;
  readonly #rules: ReplayRules;
  readonly #cache: PolicyCache;
  #ruled: RuledStore | undefined;
  #kernel: Kernel | undefined;
  /** Of the row in hand. */
  #position = 0;
  #warmUpLeft: number;
  #requests = 0;
  #misses = 0;
  #bytes: number | null = null;
  #byteMisses = 0;

  constructor(simulation: Simulation, rules: ReplayRules, next?: Int32Array) {
    const { policy, capacity, unit, seed } = simulation;
    const nextRequest =
      next && ((): number => (next[this.#position] < 0 ? Number.POSITIVE_INFINITY : next[this.#position]));
    this.#simulation = simulation;
    this.#rules = rules;
    this.#warmUpLeft = rules.warmUp ?? 0;
    this.#cache = new PolicyCache(policy, { capacity, sized: unit === 'bytes', seed, nextRequest });
  }

  add(batch: TraceBatch): void {
    const { ids, sizes, operations } = batch;
    if (!sizes && this.#simulation.unit === 'bytes') refuseUnsized();
    if (this.#position === 0 && ids.length >= LEAST_FOR_KERNEL && !this.#hasRules(batch))
      this.#kernel = kernelFor(this.#simulation);
    let first = 0;
    for (; first < ids.length && this.#warmUpLeft > 0; first++)
      if (operations === undefined || operations[first] === READ) this.#warmUpLeft--;
    if (first > 0) this.#replay(sliceOf(batch, 0, first));
    const { requests, misses, bytes, byteMisses } = this.#replay(first > 0 ? sliceOf(batch, first) : batch);
    this.#requests += requests;
    this.#misses += misses;
    if (!sizes) return;
    this.#bytes = (this.#bytes ?? 0) + bytes;
    this.#byteMisses += byteMisses;
    if (!(bytes >= 0)) throw badArgument('sizes', 'numbers that are not negative', bytes);
    if (this.#bytes > Number.MAX_SAFE_INTEGER)
      throw new ServicecutError('limit', 'the trace has more than 2^53 bytes, which cannot be added exactly');
  }

  #hasRules({ operations, ttls }: TraceBatch): boolean {
    return operations !== undefined || ttls !== undefined || this.#rules.onResize === 'miss';
  }

  #replay(batch: TraceBatch): Counts {
    const { ids, sizes, operations } = batch;
    const cache = this.#cache;
    const hasRules = this.#hasRules(batch);
    if (this.#kernel && hasRules) throw badArgument('operations', 'in the first batch if in any', operations);
    if (this.#kernel) {
      this.#position += ids.length;
      return replayOn(this.#kernel, batch);
    }
    if (hasRules) {
      const request = (id: number, size: number): number => (cache.request(id, size) ? 0 : MISS);
      const store = { has: (id: number) => cache.has(id), remove: (id: number) => cache.remove(id), request };
      this.#ruled ??= new RuledStore(store, this.#simulation.unit === 'bytes', this.#rules);
    }
    const ruled = this.#ruled;
    let requests = 0;
    let misses = 0;
    let bytes = 0;
    let byteMisses = 0;
    for (let at = 0; at < ids.length; at++, this.#position++) {
      const size = sizes === undefined ? 0 : sizes[at];
      const isHit = ruled === undefined ? cache.request(ids[at], size) : ruled.apply(ids[at], batch, at) !== MISS;
      if (operations !== undefined && operations[at] !== READ) continue;
      requests++;
      bytes += size;
      if (isHit) continue;
      misses++;
      byteMisses += size;
    }
    return { requests, misses, bytes, byteMisses };
  }

  result(): SimulationResult {
    const { policy, capacity, unit = 'objects' } = this.#simulation;
    return {
      policy: nameOf(policy),
      capacity,
      unit,
      requests: this.#requests,
      misses: this.#misses,
      bytes: this.#bytes,
      byteMisses: this.#bytes === null ? null : this.#byteMisses,
    };
  }
}

/**
 * Runs several caches over one pass of a trace. Memory follows the distinct keys, unless Belady is among them.
 *
 * @example
 * ```js
 * import { simulate, traceOf } from '@servicecut/simulator';
 *
 * const caches = [{ policy: 'lru', capacity: 2 }, { policy: 'belady', capacity: 2 }];
 * const results = await simulate(traceOf('abcabcabc'), caches);
 * console.log(results.map(({ misses }) => misses)); // => [ 9, 6 ]
 * ```
 */
export async function simulate(
  trace: Trace,
  simulations: readonly Simulation[],
  options: ProgressOptions & ReplayRules = {},
): Promise<SimulationResult[]> {
  checkTrace(trace);
  checkSimulations(simulations);
  checkProgress(options);
  checkRules(options);
  const held = simulations.some(needsFuture) ? await holdTrace(trace) : undefined;
  const next = held && nextRequests(held);
  const replays = simulations.map((simulation) => new Replay(simulation, options, next));
  for await (const batch of held ? reporting(held, options) : trace) {
    checkBatch(batch);
    for (const replay of replays) replay.add(batch);
  }
  return replays.map((replay) => replay.result());
}
