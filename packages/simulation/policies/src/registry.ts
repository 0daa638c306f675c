import { checkContext } from './context.js';
import { Arc } from './policies/arc.js';
import { AugmentedPrediction, AugmentedTimestamps } from './policies/augmented.js';
import { Belady } from './policies/belady.js';
import { Clock, Fifo, Lfu, Lru, Sieve } from './policies/classic.js';
import { MultiList } from './policies/multi-list.js';
import { RandomClock } from './policies/random-clock.js';
import { S3Fifo } from './policies/s3-fifo.js';
import { SampledMad } from './policies/sampled-mad.js';
import { WindowTinyLfu } from './policies/tiny-lfu.js';
import type { Policy, PolicyContext, PolicyFactory } from './policy.js';
import { type Named, parseSpec } from './spec.js';
import { MOST_QUEUES } from './structures/queues.js';

const k = { initial: 1, least: 0, most: 65_535 };
const cap = { initial: Number.POSITIVE_INFINITY, least: 1, most: 2 ** 31 };
const m = { initial: 2, least: 1, most: MOST_QUEUES };
const theta = { initial: 4, least: 0, most: 30 };

function policy(
  make: (context: PolicyContext, values: Record<string, number>) => Policy,
  parameters = {},
): Named<PolicyFactory> {
  return { parameters, create: (values) => (context) => make(checkContext(context), values) };
}

const randomClock = policy((context, values) => new RandomClock(context, values.k, values.cap), { k, cap });

const KNOWN = {
  fifo: policy(() => new Fifo()),
  lru: policy(() => new Lru()),
  lfu: policy(() => new Lfu()),
  random: policy((context) => new RandomClock(context, 0, 1)),
  clock: policy((_, values) => new Clock(values.k), { k }),
  sieve: policy((_, values) => new Sieve(values.k), { k }),
  'ran-clock': randomClock,
  'ran-sieve': randomClock,
  'rand-m': policy((context, values) => new MultiList(context, values.m, 'random'), { m }),
  'fifo-m': policy((context, values) => new MultiList(context, values.m, 'fifo'), { m }),
  arc: policy((context) => new Arc(context)),
  's3-fifo': policy((context) => new S3Fifo(context)),
  'w-tinylfu': policy((context) => new WindowTinyLfu(context)),
  'aug-ts': policy((context, values) => new AugmentedTimestamps(context, values.theta), { theta }),
  'aug-heap': policy((context, values) => new AugmentedPrediction(context, values.theta, false), { theta }),
  'aug-adapt': policy((context, values) => new AugmentedPrediction(context, values.theta, true), { theta }),
  'sampled-mad': policy((context, values) => new SampledMad(context, values.samples), {
    samples: { initial: 128, least: 1, most: 2 ** 30 },
  }),
  belady: policy((context) => new Belady(context)),
};

/** The names of the built-in policies. */
export const POLICY_NAMES: readonly string[] = Object.keys(KNOWN);

/**
 * The factory for a name with optional parameters, such as `lru` or `ran-clock:k=15`. A factory is passed through.
 *
 * @example
 * ```js
 * import { policyNamed } from '@servicecut/policies';
 *
 * const policy = policyNamed('fifo')({ capacity: 2 });
 * policy.admit(0, 1);
 * policy.admit(1, 1);
 * console.log(policy.evict(2)); // => 0
 * ```
 */
export function policyNamed(spec: string | PolicyFactory): PolicyFactory {
  return typeof spec === 'function' ? spec : parseSpec('policy', spec, KNOWN);
}
