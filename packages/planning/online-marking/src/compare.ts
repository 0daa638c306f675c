import { badArgument, quote, ServicecutError } from '@servicecut/errors';
import { checkShape } from '@servicecut/errors/internal';
import { type Network, toAmount } from '@servicecut/network';
import { checkNetwork } from '@servicecut/network/internal';
import { fifo, leastImpact, lfu, lru, random } from './baselines.js';
import { rankCorrelation } from './correlation.js';
import { Machine, type MachineOptions } from './machine.js';
import { capacityUnits } from './online-cache.js';
import { landlord, marking } from './policy.js';
import { drawRequests, indicesOf } from './requests.js';

/** Options of {@link comparePolicies}. */
export interface CompareOptions {
  /** In the unit of the network's sizes. */
  readonly capacity: number;
  /** Demand ids in order; or a number of requests to draw in proportion to the demands' weights. */
  readonly requests: readonly string[] | number;
  /** Of `marking`, `landlord`, `least-impact`, `lru`, `fifo`, `lfu` and `random`. Defaults to all. */
  readonly policies?: readonly string[];
  /** What every policy sees of a request: all the blocks on its path (the default), or its servers' only. */
  readonly marks?: 'path' | 'server';
  readonly seed?: number;
  readonly onProgress?: (share: number) => void;
}

/** How one policy fared. */
export interface PolicyResult {
  readonly policy: string;
  readonly requests: number;
  /** Requests that were not served as things stood, and those of them for which no room or way could be found. */
  readonly faults: number;
  readonly refused: number;
  readonly evictions: number;
  /** The impacts of all its evictions, added up. */
  readonly demandCutOff: number;
  /** Evictions that removed a protected location or cut off a protected demand. */
  readonly protectionViolations: number;
  /** Spearman's correlation of a resident block's last use with its impact, as a mean over 20 moments. */
  readonly recencyImpactCorrelation: number | null;
}

const CORRELATION_SAMPLES = 20;

function replay(
  network: Network,
  base: MachineOptions,
  capacity: number,
  requests: Int32Array,
  tick: () => void,
): Omit<PolicyResult, 'policy'> {
  const lastUse = new Float64Array(base.near.length);
  let now = 0;
  const machine = new Machine(network, {
    ...base,
    policy(context) {
      const policy = base.policy(context);
      const used = policy.used.bind(policy);
      policy.used = (block, loaded) => {
        lastUse[block] = now;
        used(block, loaded);
      };
      return policy;
    },
  });
  machine.capacity = capacity;
  const counts = {
    requests: requests.length,
    faults: 0,
    refused: 0,
    evictions: 0,
    demandCutOff: 0,
    protectionViolations: 0,
  };
  const correlations: number[] = [];
  for (const demand of requests) {
    now++;
    if (!machine.prices.isServed(demand)) counts.faults++;
    const change = machine.request(demand);
    if (typeof change === 'string') counts.refused++;
    else {
      counts.evictions += change.evicted.length;
      counts.demandCutOff += change.impact;
      counts.protectionViolations += change.violations;
    }
    if (now % Math.ceil(requests.length / CORRELATION_SAMPLES) > 0) continue;
    const residents = [...lastUse.keys()].filter((block) => machine.prices.isCandidate(block));
    const correlation = rankCorrelation(
      residents.map((block) => lastUse[block]),
      residents.map((block) => machine.prices.impact[block]),
    );
    if (correlation !== undefined) correlations.push(correlation);
    tick();
  }
  return {
    ...counts,
    demandCutOff: toAmount(network.demands.weight, counts.demandCutOff),
    recencyImpactCorrelation:
      correlations.length > 0 ? correlations.reduce((a, b) => a + b) / correlations.length : null,
  };
}

/**
 * Replays the same requests under each policy. All start alike: from the network, cut down to size by least impact.
 *
 * @example
 * ```js
 * import { readNetwork } from '@servicecut/formats';
 * import { comparePolicies } from '@servicecut/online-marking';
 *
 * const network = readNetwork('from,to\norigin,shield\nshield,edge', { origin: 'origin' });
 * const [result] = comparePolicies(network, { capacity: 2, requests: ['edge', 'shield'], policies: ['marking'] });
 * console.log(result.requests, result.faults); // => 2 0
 * ```
 */
export function comparePolicies(network: Network, options: CompareOptions): PolicyResult[] {
  checkShape('options', options, { 'policies?': ['text'], 'onProgress?': 'function' });
  checkNetwork(network);
  const { seed = 1, requests: given, marks = 'path' } = options;
  if (!Number.isInteger(seed)) throw badArgument('seed', 'a whole number', seed);
  if (marks !== 'path' && marks !== 'server') throw badArgument('marks', '"path" or "server"', marks);
  if (typeof given !== 'number' && !Array.isArray(given))
    throw badArgument('requests', 'a number or a list of demand ids', given);
  const { cost, ids } = network.blocks;
  const known = { marking, landlord, 'least-impact': leastImpact, lru, fifo, lfu, random: () => random(seed + 1) };
  const names = options.policies ?? Object.keys(known);
  if (!Array.isArray(names)) throw badArgument('policies', 'a list of names', names);
  const unknown = names.find((name) => !Object.hasOwn(known, name));
  if (unknown !== undefined) {
    throw new ServicecutError('bad-argument', `unknown policy ${quote(unknown)}`, {
      fix: `Use ${Object.keys(known).join(', ')}`,
    });
  }
  const requests = typeof given === 'number' ? drawRequests(network, given, seed) : indicesOf(network, given);
  const capacity = capacityUnits(network, options.capacity);
  const shared = {
    fetchCost: (block: number) => cost.units[block],
    marksPath: marks === 'path',
    near: new Uint8Array(ids.length).fill(1),
  };
  const opening = new Machine(network, { ...shared, policy: leastImpact });
  if (typeof opening.resize(capacity) === 'string') {
    throw new ServicecutError('bad-argument', `no way was found to keep the protections within ${options.capacity}`, {
      place: 'capacity',
      fix: 'Raise it',
    });
  }
  let ticks = 0;
  const tick = (): void => options.onProgress?.(++ticks / (CORRELATION_SAMPLES * names.length));
  return names.map((policy) => ({
    policy,
    ...replay(
      opening.prices.snapshot(),
      { ...shared, policy: known[policy as keyof typeof known] },
      capacity,
      requests,
      tick,
    ),
  }));
}
