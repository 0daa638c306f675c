// The workloads of section 11.1 of Saied, "REMARC: Reduction-Modeled Adaptive Replacement" (2026).
import { checkObject } from '@servicecut/errors/internal';
import { type Named, parseSpec } from '@servicecut/policies/internal';
import { seededRandom } from '@servicecut/seeded-random';
import { sampler, zipfWeights } from '@servicecut/simulator/internal';
import { checkNodeCount, MOST_CELLS, MOST_REQUESTS, type PlacementTrace } from './model.js';

type Values = Record<string, number>;
type Parameters = NonNullable<Named<unknown>['parameters']>;
type Fill = (ids: Int32Array, nodes: Uint8Array, values: Values, random: () => number) => void;

/** Each key has a random home, which makes `bias` of its requests. The other sources share the rest. */
const zipf: Fill = (ids, nodes, { keys, sources, theta, bias, share = 0, length = 1 }, random) => {
  const below = (bound: number): number => Math.floor(random() * bound);
  const homes = new Uint8Array(keys).map(() => below(sources));
  const draw = sampler(zipfWeights(keys, theta), random);
  // Starting bursts this often gives them `share` of the requests.
  const burstChance = share / (length * (1 - share) + share);
  for (let at = 0; at < ids.length; ) {
    if (random() < burstChance) {
      ids.fill(below(keys), at, at + length);
      nodes.fill(below(sources), at, at + length);
      at += length;
    } else {
      ids[at] = draw();
      nodes[at] = (homes[ids[at]] + (random() < bias ? 0 : 1 + below(sources - 1))) % sources;
      at++;
    }
  }
};

/** Node 0 asks for one half of the keys, and then node 1 for the other half, or with `shared` for the same. */
const temporal: Fill = (ids, nodes, { keys, sources, shared }, random) => {
  const half = keys >> 1;
  for (let at = 0; at < ids.length; at++) {
    const phase = 2 * at < ids.length ? 0 : 1;
    ids[at] = phase && !shared ? half + Math.floor(random() * (keys - half)) : Math.floor(random() * half);
    nodes[at] = phase % sources;
  }
};

const fraction = (initial: number): Parameters[string] => ({ initial, least: 0, most: 1, real: true });
const skew = (theta: number, bias: number): Parameters => ({
  theta: { initial: theta, least: 0, most: 10, real: true },
  bias: fraction(bias),
});

/**
 * A generated trace for a system of `nodes` nodes. `spec` is `zipf-strong`, `zipf-mixed`, `temporal` or `burst`, with
 * parameters as in `zipf-strong:keys=1000:requests=1e5:bias=0.9`.
 *
 * @example
 * ```js
 * import { placementWorkload } from '@servicecut/placement';
 *
 * const { ids, nodes } = placementWorkload('temporal:keys=10:requests=100', { nodes: 2, seed: 1 });
 * console.log(ids.length, new Set(nodes).size); // => 100 2
 * ```
 */
export function placementWorkload(
  spec: string,
  options: { readonly nodes?: number; readonly seed?: number } = {},
): PlacementTrace {
  checkObject('options', options);
  const { nodes: nodeCount = 2, seed } = options;
  checkNodeCount(nodeCount);
  const kind = (fill: Fill, parameters: Parameters): Named<PlacementTrace> => ({
    parameters: {
      requests: { initial: 1_000_000, least: 1, most: MOST_REQUESTS },
      keys: { initial: 5000, least: 2, most: Math.floor(MOST_CELLS / nodeCount) },
      sources: { initial: nodeCount, least: 1, most: nodeCount },
      ...parameters,
    },
    create(values: Values): PlacementTrace {
      const [ids, nodes] = [new Int32Array(values.requests), new Uint8Array(values.requests)];
      fill(ids, nodes, values, seededRandom(seed));
      return { ids, nodes };
    },
  });
  return parseSpec('workload', spec, {
    'zipf-strong': kind(zipf, skew(1.5, 0.7)),
    'zipf-mixed': kind(zipf, skew(0.8, 0.5)),
    temporal: kind(temporal, { shared: { initial: 0, least: 0, most: 1 } }),
    burst: kind(zipf, { ...skew(1.5, 0.7), share: fraction(0.2), length: { initial: 8, least: 1, most: 1e6 } }),
  });
}
