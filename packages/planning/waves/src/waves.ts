import type { CertificateOf, WavesClaim, WavesEvidence } from '@servicecut/certificates';
import { badArgument } from '@servicecut/errors';
import { checkCallback, checkObject } from '@servicecut/errors/internal';
import { decide, labelsFor, priceBlocks } from '@servicecut/impact';
import { findIndices, type Network } from '@servicecut/network';
import { checkNetwork, everyDemandProtected, unitsWithin } from '@servicecut/network/internal';
import { blockItems, Deadline, Trials } from '@servicecut/routed-separation/internal';
import { seededRandom } from '@servicecut/seeded-random';
import { Bounds } from './bounds.js';
import { Judge } from './judge.js';
import { type Steps, waveCount, wavesOf } from './plan.js';
import { evenOut } from './search/even.js';
import { Search } from './search/search.js';

/** Options of {@link planWaves}. */
export interface WavesOptions {
  /** The blocks to plan; the others stay up. By default, every block that has a resident location. */
  readonly only?: readonly string[];
  /** The most blocks in one wave. */
  readonly maxSize?: number;
  /** The most weight that one wave may cut off, as `decide` takes it. By default a wave cuts off nobody. */
  readonly maxImpact?: number;
  /** Seconds to search for, 10 by default. The search stops sooner if it meets its bound. */
  readonly timeLimit?: number;
  /** Fixes the steps of the search. The time limit decides how many of them are taken. */
  readonly seed?: number;
  /** Ends the search early, with the best plan so far. */
  readonly signal?: AbortSignal;
  /** Hears, many times a second, the share of the time limit that is used, and how far the search has got. */
  readonly onProgress?: (progress: { share: number; waves: number; lowerBound: number }) => void;
}

/** The answer of {@link planWaves}. */
export interface WavePlan extends Omit<WavesClaim, 'kind'> {
  /** Proof that every block is placed once, that every wave is safe, and of a lower bound. */
  certificate(): CertificateOf<WavesClaim, WavesEvidence>;
}

/** The share of the time limit that is kept for making the waves even. */
const EVENING_SHARE = 0.06;
/** Even with no time, a first plan gets this long. Whatever is then left goes a block at a time. */
const FIRST_PLAN_SECONDS = 2;
const BREATHE_EVERY_MS = 30;

function checkOptions(options: WavesOptions): void {
  checkObject('options', options);
  const { maxSize = 1, maxImpact = 0, signal, onProgress } = options;
  if (!(Number.isInteger(maxSize) && maxSize >= 1))
    throw badArgument('maxSize', 'a whole number of blocks, 1 or more', maxSize);
  if (!(Number.isFinite(maxImpact) && maxImpact >= 0))
    throw badArgument('maxImpact', 'a number that is not negative', maxImpact);
  if (signal !== undefined && typeof signal?.aborted !== 'boolean')
    throw badArgument('signal', 'an AbortSignal', signal);
  checkCallback('onProgress', onProgress);
}

/** Runs a search until it ends or must stop, and lets timers and signals be heard meanwhile. */
async function drive(steps: Steps<void>, mustStop: () => boolean, onBreath: () => void): Promise<void> {
  let due = performance.now() + BREATHE_EVERY_MS;
  while (!steps.next().done && !mustStop()) {
    if (performance.now() < due) continue;
    onBreath();
    await new Promise((resolve) => setTimeout(resolve));
    due = performance.now() + BREATHE_EVERY_MS;
  }
}

/** Throws `cannot-tell` if one of these waves is safe only as far as the exports go, or a block is stuck only on a doubt. */
function refuseDoubts(network: Network, sets: readonly (readonly string[])[], maxImpact = 0): void {
  if (network.replicaMap?.unknowns.some(({ onlyRemoval }) => !onlyRemoval))
    for (const set of sets) decide(network, set, { maxImpact });
}

/**
 * Splits the blocks into the fewest waves, each of which may be out together while all the others are up.
 *
 * @throws `ServicecutError` with the code `cannot-tell`, where a cluster's exports lack a fact that a wave depends on.
 *
 * @example
 * ```js
 * import { readNetwork } from '@servicecut/formats';
 * import { planWaves } from '@servicecut/waves';
 *
 * const network = readNetwork('item,location\nphoto,a\nphoto,b\nvideo,c\nvideo,d');
 * const plan = await planWaves(network, { timeLimit: 5 });
 * console.log(plan.waves.length, plan.optimal); // => 2 true
 * ```
 */
export async function planWaves(network: Network, options: WavesOptions = {}): Promise<WavePlan> {
  checkNetwork(network);
  checkOptions(options);
  const { only, maxImpact, maxSize = Number.POSITIVE_INFINITY, timeLimit = 10, signal, onProgress } = options;
  const [deadline, random] = [new Deadline(timeLimit), seededRandom(options.seed)];
  const nobody = maxImpact === undefined || (maxImpact === 0 && network.replicaMap !== undefined);
  const limit = nobody ? 0 : unitsWithin(network.demands.weight, maxImpact);
  const strict = nobody ? everyDemandProtected(network) : network;
  const prices = priceBlocks(strict);
  const asked = only
    ? findIndices(network, 'block', only).sort((a, b) => a - b)
    : [...prices.candidate.keys()].filter((block) => prices.candidate[block]);
  const isPlanned = new Uint8Array(prices.candidate.length);
  for (const block of asked)
    if (!prices.candidate[block] || (prices.admissible[block] && prices.impact[block] <= limit)) isPlanned[block] = 1;
  const [planned, stuck] = [1, 0].map((flag) => asked.filter((block) => isPlanned[block] === flag));
  const idOf = (block: number): string => network.blocks.ids[block];
  const doubtsLosses = network.replicaMap?.unknowns.some(({ demands }) => demands?.length);
  refuseDoubts(network, doubtsLosses ? stuck.map((block) => [idOf(block)]) : [], maxImpact);

  const trials = new Trials(network);
  const items = blockItems(network, trials.before);
  const judge = new Judge(trials, items, planned, { limit, nobody });
  const bounds = new Bounds(judge, items, isPlanned, maxSize);
  const search = new Search(judge, bounds, maxSize, random);
  const named = (): string[][] =>
    wavesOf(search.best)
      .sort((a, b) => b.length - a.length || a[0] - b[0])
      .map((wave) => wave.map((number) => idOf(planned[number])));
  let hasAsked = false;
  const onBreath = (): void => {
    // A missing fact is better heard of now than when the time is up.
    if (search.hasPlan && !hasAsked) refuseDoubts(network, named(), maxImpact);
    hasAsked = search.hasPlan;
    onProgress?.({
      share: 1 - deadline.secondsLeft / (timeLimit || 1),
      waves: waveCount(search.best),
      lowerBound: bounds.claimed,
    });
  };
  const [searchEnd, firstPlanEnd] = [deadline.after(1 - EVENING_SHARE), new Deadline(FIRST_PLAN_SECONDS)];
  const isOver = (end: Deadline): boolean => end.passed || signal?.aborted === true;
  await drive(search.run(), () => isOver(searchEnd) && (search.hasPlan || firstPlanEnd.passed), onBreath);
  const keep = (plan: Int32Array): void => {
    search.best = plan;
  };
  await drive(evenOut(judge, search.best, random, keep), () => isOver(deadline), onBreath);

  const waves = named();
  refuseDoubts(network, waves, maxImpact);
  const claimed = {
    waves,
    stuck: stuck.map(idOf),
    optimal: bounds.claimed >= waves.length,
    lowerBound: Math.min(bounds.claimed, waves.length),
    only: only ? asked.map(idOf) : null,
    maxSize: options.maxSize ?? null,
    maxImpact: maxImpact ?? null,
  };
  const evidence = (): WavesEvidence => ({
    before: trials.before,
    labels: stuck.length > 0 ? labelsFor(strict, limit + 1) : null,
    apart: bounds.apart.map((number) => planned[number]),
    crowded: bounds.crowded,
  });
  // A certificate does not say that its network is a replica map, so its claim spells out what 0 means there.
  const claim = { kind: 'waves' as const, ...claimed, maxImpact: nobody ? null : maxImpact };
  return { ...claimed, certificate: () => ({ network, claim, evidence: evidence() }) };
}
