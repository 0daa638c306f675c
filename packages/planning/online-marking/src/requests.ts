import { quote, ServicecutError } from '@servicecut/errors';
import { findIndices, type Network } from '@servicecut/network';
import { seededRandom } from '@servicecut/seeded-random';

const MOST_DRAWN = 100_000_000;

/** Demands drawn in proportion to their weights. */
export function drawRequests({ demands }: Network, count: number, seed: number): Int32Array {
  let total = 0;
  const upTo = demands.weight.units.map((units) => {
    total += units;
    return total;
  });
  if (total === 0) throw new ServicecutError('bad-input', 'no demand has any weight, so no request can be drawn');
  if (!Number.isInteger(count) || count < 0 || count > MOST_DRAWN) {
    throw new ServicecutError('bad-argument', `expected up to ${MOST_DRAWN} requests, found ${quote(count)}`);
  }
  const next = seededRandom(seed);
  return new Int32Array(count).map(() => {
    const point = next() * total;
    let [low, high] = [0, upTo.length - 1];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (upTo[middle] > point) high = middle;
      else low = middle + 1;
    }
    return low;
  });
}

/** The demand of each request, looking each id up once. */
export function indicesOf(network: Network, requests: readonly string[]): Int32Array {
  const distinct = [...new Set(requests)];
  const indices = new Map(findIndices(network, 'demand', distinct).map((index, at) => [distinct[at], index]));
  return Int32Array.from(requests, (id) => indices.get(id) as number);
}
