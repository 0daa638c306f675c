import { badArgument, ServicecutError } from '@servicecut/errors';
import { checkList, checkObject } from '@servicecut/errors/internal';
import { PolicyCache, type PolicyFactory } from '@servicecut/policies';
import { checkContext } from '@servicecut/policies/internal';
import { checkProgress, type ProgressOptions, reporting } from './progress.js';
import { checkBatch, checkTrace, holdTrace, nextRequests, type Trace, type TraceBatch } from './trace.js';

/** One cache to simulate. */
export interface Simulation {
  /** A name such as `ran-clock:k=15`, or a policy of your own. */
  readonly policy: string | PolicyFactory;
  readonly capacity: number;
  /** Defaults to objects. */
  readonly unit?: 'objects' | 'bytes';
  readonly seed?: number;
}

/** How it fared. Caches start empty, and every request counts. */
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

export class Replay {
  readonly #simulation: Simulation;
  readonly #cache: PolicyCache;
  /** The position of the request in hand. */
  #requests = 0;
  #misses = 0;
  #bytes: number | null = null;
  #byteMisses = 0;

  constructor(simulation: Simulation, next?: Int32Array) {
    const { policy, capacity, unit, seed } = simulation;
    const nextRequest =
      next && ((): number => (next[this.#requests] < 0 ? Number.POSITIVE_INFINITY : next[this.#requests]));
    this.#simulation = simulation;
    this.#cache = new PolicyCache(policy, { capacity, sized: unit === 'bytes', seed, nextRequest });
  }

  add({ ids, sizes }: TraceBatch): void {
    if (sizes) this.#addSized(ids, sizes);
    else if (this.#simulation.unit === 'bytes') {
      throw new ServicecutError('bad-argument', 'a capacity in bytes needs a trace with sizes', {
        fix: 'Count objects, or name the size column',
      });
    } else {
      const cache = this.#cache;
      let misses = 0;
      for (let at = 0; at < ids.length; at++, this.#requests++) if (!cache.request(ids[at], 1)) misses++;
      this.#misses += misses;
    }
  }

  #addSized(ids: Int32Array, sizes: Float64Array): void {
    const cache = this.#cache;
    const isSized = this.#simulation.unit === 'bytes';
    let misses = 0;
    let bytes = 0;
    let byteMisses = 0;
    for (let at = 0; at < ids.length; at++, this.#requests++) {
      bytes += sizes[at];
      if (cache.request(ids[at], isSized ? sizes[at] : 1)) continue;
      misses++;
      byteMisses += sizes[at];
    }
    this.#misses += misses;
    this.#bytes = (this.#bytes ?? 0) + bytes;
    this.#byteMisses += byteMisses;
    if (!(bytes >= 0)) throw badArgument('sizes', 'numbers that are not negative', bytes);
    if (this.#bytes > Number.MAX_SAFE_INTEGER)
      throw new ServicecutError('limit', 'the trace has more than 2^53 bytes, which cannot be added exactly');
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

/** Runs several caches over one pass of a trace. Memory follows the distinct keys, unless Belady is among them. */
export async function simulate(
  trace: Trace,
  simulations: readonly Simulation[],
  options: ProgressOptions = {},
): Promise<SimulationResult[]> {
  checkTrace(trace);
  checkSimulations(simulations);
  checkProgress(options);
  const held = simulations.some(needsFuture) ? await holdTrace(trace) : undefined;
  const next = held && nextRequests(held);
  const replays = simulations.map((simulation) => new Replay(simulation, next));
  for await (const batch of held ? reporting(held, options) : trace) {
    checkBatch(batch);
    for (const replay of replays) replay.add(batch);
  }
  return replays.map((replay) => replay.result());
}
