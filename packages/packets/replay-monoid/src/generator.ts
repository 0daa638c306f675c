// The stream as docs/reference/stream.md defines it, written for clarity. Every kernel is tested against this.
// The paper cited here is "Service-Cut Certificates for Aligned Eviction in Tiered Cache Networks".

import { checkShape } from '@servicecut/errors/internal';
import { residentPpm, type Scenario } from './scenario.js';
import { RESIDENCY, ROUTES } from './shapes.js';

const GAMMA = 0x9e3779b97f4a7c15n;
/** 90% of 2^32. */
const HOT_BELOW = 3865470566;

const wrap = (value: bigint): bigint => BigInt.asUintN(64, value);
const low32 = (value: bigint): number => Number(value & 0xffffffffn);
const high32 = (value: bigint): number => Number(value >> 32n);

/** The finaliser of SplitMix64. */
function mix64(value: bigint): bigint {
  let z = wrap(value);
  z = wrap((z ^ (z >> 30n)) * 0xbf58476d1ce4e5b9n);
  z = wrap((z ^ (z >> 27n)) * 0x94d049bb133111ebn);
  return z ^ (z >> 31n);
}

/** The finaliser of MurmurHash3. */
function mix32(value: number): number {
  let x = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  x = Math.imul(x ^ (x >>> 13), 0xc2b2ae35);
  return (x ^ (x >>> 16)) >>> 0;
}

/** One generated packet. */
export interface Packet {
  readonly event: bigint;
  readonly bytes: number;
  /** The distinct blocks that can serve it, resident or not. */
  readonly parents: number[];
}

/**
 * The packet with this counter.
 *
 * @example
 * ```js
 * import { packetAt } from '@servicecut/replay-monoid';
 *
 * const { bytes, parents } = packetAt({ blocks: 8, redundancy: 2, resident: 0.5, seed: 1n }, 0n);
 * console.log(bytes, parents); // => 878 [ 2 ]
 * ```
 */
export function packetAt(scenario: Scenario, counter: bigint): Packet {
  checkShape('scenario', scenario, ROUTES);
  checkShape('counter', counter, 'bigint');
  return generate(scenario, counter);
}

/** As {@link packetAt}, for a scenario that is checked already. */
export function generate({ blocks, redundancy, seed }: Scenario, counter: bigint): Packet {
  const event = mix64(seed + (counter + 1n) * GAMMA);
  const low = low32(event);
  const high = high32(event);
  const half = blocks / 2;
  const parents: number[] = [];
  for (let route = 0; route < redundancy; route++) {
    const draw = mix32(low + Math.imul(route, high | 1));
    const parent = (draw % half) + (draw >= HOT_BELOW ? half : 0);
    if (!parents.includes(parent)) parents.push(parent);
  }
  return { event, bytes: 64 + (((high >>> 11) * 1437) >>> 21), parents };
}

/**
 * Says which blocks are resident, in constant time and space (Theorem 7.5).
 *
 * @example
 * ```js
 * import { ResidencyIndex } from '@servicecut/replay-monoid';
 *
 * const index = new ResidencyIndex({ blocks: 8, redundancy: 1, resident: 0.5, seed: 1n });
 * console.log([0, 1, 2, 3, 4, 5, 6, 7].filter((block) => index.has(block)).length); // => 4
 * ```
 */
export class ResidencyIndex {
  /** Blocks in each class. */
  readonly half: number;
  /** Resident blocks in each class. */
  readonly residents: number;
  /** @internal For the kernels. Odd, so that ranks are a permutation. Hot first, then cold. */
  readonly multipliers: readonly number[];
  /** @internal For the kernels. */
  readonly offsets: readonly number[];

  constructor(scenario: Scenario) {
    checkShape('scenario', scenario, RESIDENCY);
    const words = [1n, 2n].map((step) => mix64(scenario.seed - step * GAMMA));
    this.half = scenario.blocks / 2;
    this.residents = Math.floor((residentPpm(scenario) * this.half + 500_000) / 1_000_000);
    this.multipliers = words.map((word) => (low32(word) | 1) >>> 0);
    this.offsets = words.map(high32);
  }

  /** A block's place within its class. The first `residents` places are resident. */
  rankOf(block: number): number {
    if (typeof block !== 'number') checkShape('block', block, 'numeric');
    const cold = block >= this.half ? 1 : 0;
    return (Math.imul(this.multipliers[cold], block) + this.offsets[cold]) & (this.half - 1);
  }

  has(block: number): boolean {
    return this.rankOf(block) < this.residents;
  }
}
