import { checkShape } from '@servicecut/errors/internal';
import { grown, type Named, parseSpec } from '@servicecut/policies/internal';
import { seededRandom } from '@servicecut/seeded-random';
import type { TraceBatch } from '../trace.js';
import { hyperexponential, type PhaseType, renewalSampler } from './renewal.js';
import { sampler, zipfWeights } from './zipf.js';

const BATCH = 1 << 16;
const MOST_KEYS = 2 ** 26;

type Values = Record<string, number>;
type Draw = (request: number) => number;

/** Options of {@link workload}. */
export interface WorkloadOptions {
  readonly seed?: number;
  /** For `renewal`: any distribution of the gaps, in place of the hyperexponential. */
  readonly gaps?: PhaseType;
}

const count = (initial: number, most = MOST_KEYS): { initial: number; least: number; most: number } => ({
  initial,
  least: 1,
  most,
});
const COMMON = { requests: count(1_000_000, 1e12), keys: count(10_000) };
const theta = { initial: 0.99, least: 0, most: 10, real: true };

function kind(
  parameters: object,
  start: (values: Values, random: () => number, gaps?: PhaseType) => Draw,
): Named<[Values, typeof start]> {
  return { parameters: { ...COMMON, ...parameters }, create: (values) => [values, start] };
}

const zipf = (values: Values, random: () => number): (() => number) =>
  sampler(zipfWeights(values.keys, values.theta), random);

const KINDS = {
  zipf: kind({ theta }, zipf),
  renewal: kind({ theta, ratio: { initial: 10, least: 1, most: 1e6, real: true } }, (values, random, gaps) =>
    renewalSampler(zipfWeights(values.keys, values.theta), gaps ?? hyperexponential(values.ratio), random),
  ),
  loop: kind(
    {},
    ({ keys }) =>
      (request) =>
        request % keys,
  ),
  // Zipf traffic in which the last `length` of every `period` requests go to keys outside it, in sequence.
  scan: kind({ theta, length: count(10_000), period: count(100_000, 1e12) }, (values, random) => {
    const draw = zipf(values, random);
    let scanned = 0;
    return (request) =>
      request % values.period < values.period - values.length ? draw() : values.keys + (scanned++ % MOST_KEYS);
  }),
  // Zipf traffic whose popularities move on by a `phases`-th of the keys at each phase.
  shift: kind({ theta, phases: count(4) }, (values, random) => {
    const { keys, phases, requests } = values;
    const draw = zipf(values, random);
    return (request) => (draw() + Math.floor((request * phases) / requests) * Math.floor(keys / phases)) % keys;
  }),
};

/**
 * A generated trace, which is the same each time it is iterated. `spec` is `zipf`, `renewal`, `loop`, `scan` or
 * `shift`, with parameters as in `zipf:keys=1e6:theta=0.99:requests=2e7`.
 *
 * @example
 * ```js
 * import { simulate, workload } from '@servicecut/simulator';
 *
 * const trace = workload('zipf:keys=100:theta=0.99:requests=1000', { seed: 1 });
 * const [result] = await simulate(trace, [{ policy: 'lru', capacity: 10 }]);
 * console.log(result.requests); // => 1000
 * ```
 */
export function workload(
  spec: string,
  options: WorkloadOptions = {},
): Iterable<TraceBatch> & { readonly requests: number } {
  checkShape('options', options, { 'seed?': 'number', 'gaps?': { initial: 'list', generator: 'list' } });
  const { seed, gaps } = options;
  const [values, start] = parseSpec('workload', spec, KINDS);
  return {
    requests: values.requests,
    *[Symbol.iterator](): Generator<TraceBatch> {
      const draw = start(values, seededRandom(seed), gaps);
      let numbers = new Int32Array(values.keys);
      let seen = 0;
      for (let done = 0; done < values.requests; done += BATCH) {
        const ids = new Int32Array(Math.min(BATCH, values.requests - done));
        for (let at = 0; at < ids.length; at++) {
          const key = draw(done + at);
          numbers = grown(numbers, key + 1);
          numbers[key] ||= ++seen;
          ids[at] = numbers[key] - 1;
        }
        yield { ids };
      }
    },
  };
}
