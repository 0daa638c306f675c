// The paper cited here is "Service-Cut Certificates for Aligned Eviction in Tiered Cache Networks".
import { ServicecutError } from '@servicecut/errors';
import { checkShape, type Shape } from '@servicecut/errors/internal';
import { ResidencyIndex } from './generator.js';
import { type Interval, residentPpm, type Scenario, validateStream } from './scenario.js';
import { COUNTS, INTERVAL, SCENARIO, TOTALS } from './shapes.js';

const SUMMARY: Record<string, Shape> = { ...SCENARIO, ...INTERVAL, ...TOTALS };
/** A frame prints too, and lacks the counts of parents. */
const { zeroParents: _, ...IN_FRAMES } = SUMMARY;
const PRINTED: Shape = {
  ...IN_FRAMES,
  oneParentBytes: 'bigint',
  'zeroParents?': 'bigint',
  'oneParent?': 'bigint',
  'manyParents?': 'bigint',
};

/** What adds up over packets. All of it is exact. */
export interface Totals {
  readonly bytes: bigint;
  /** Packets with no resident parent. */
  readonly zeroParents: bigint;
  /** The XOR, and the sum modulo 2^64, of all events. */
  readonly fingerprintXor: bigint;
  readonly fingerprintSum: bigint;
  /** For each block, the packets whose only resident parent it is, and their bytes. */
  readonly packetImpact: BigUint64Array;
  readonly byteImpact: BigUint64Array;
}

/** All that is reported about an interval of a stream (Theorem 7.10). */
export interface Summary extends Scenario, Interval, Totals {
  readonly oneParent: bigint;
  readonly manyParents: bigint;
  readonly oneParentBytes: bigint;
}

/** A {@link Summary} as JSON: 64-bit values are decimal strings, and fingerprints are 16 hex digits. */
export type SummaryJson = {
  readonly [Field in keyof Summary]: Summary[Field] extends number
    ? number
    : Summary[Field] extends bigint
      ? string
      : string[];
};

function sumOf(values: BigUint64Array): bigint {
  let sum = 0n;
  for (let at = 0; at < values.length; at++) sum += values[at];
  return sum;
}

function addVectors(vectors: BigUint64Array[], length: number): BigUint64Array {
  const sums = new BigUint64Array(length);
  for (const vector of vectors) for (let at = 0; at < length; at++) sums[at] += vector[at];
  return sums;
}

/**
 * The summary of an interval, from the totals of parts that hold each of its packets once. For back ends.
 *
 * @example
 * ```js
 * import { createReferenceAccumulator, summarize } from '@servicecut/replay-monoid';
 *
 * const reference = createReferenceAccumulator();
 * const scenario = { blocks: 8, redundancy: 1, resident: 0.5, seed: 1n };
 * const parts = await Promise.all([0n, 500n].map((from) => reference.accumulate(scenario, { from, packets: 500n })));
 * console.log(summarize(scenario, { from: 0n, packets: 1000n }, parts).oneParent); // => 510n
 * ```
 */
export function summarize(scenario: Scenario, interval: Interval, parts: readonly Totals[]): Summary {
  checkShape('parts', parts, [TOTALS]);
  validateStream(scenario, interval);
  const { blocks, redundancy, seed } = scenario;
  const { from, packets } = interval;
  const total = (field: 'bytes' | 'zeroParents' | 'fingerprintSum'): bigint =>
    parts.reduce((sum, part) => sum + part[field], 0n);
  const packetImpact = addVectors(
    parts.map((part) => part.packetImpact),
    blocks,
  );
  const byteImpact = addVectors(
    parts.map((part) => part.byteImpact),
    blocks,
  );
  const zeroParents = total('zeroParents');
  const oneParent = sumOf(packetImpact);
  return {
    blocks,
    redundancy,
    resident: residentPpm(scenario) / 1e6,
    seed,
    from,
    packets,
    bytes: total('bytes'),
    zeroParents,
    oneParent,
    manyParents: packets - zeroParents - oneParent,
    oneParentBytes: sumOf(byteImpact),
    fingerprintXor: parts.reduce((xor, part) => xor ^ part.fingerprintXor, 0n),
    fingerprintSum: BigInt.asUintN(64, total('fingerprintSum')),
    packetImpact,
    byteImpact,
  };
}

/**
 * Joins the summaries of two adjacent intervals, given in either order. Refuses gaps, overlaps and other scenarios.
 *
 * @example
 * ```js
 * import { createReferenceAccumulator, mergeSummaries } from '@servicecut/replay-monoid';
 *
 * const reference = createReferenceAccumulator();
 * const scenario = { blocks: 8, redundancy: 1, resident: 0.5, seed: 1n };
 * const first = await reference.accumulate(scenario, { from: 0n, packets: 400n });
 * const second = await reference.accumulate(scenario, { from: 400n, packets: 600n });
 * console.log(mergeSummaries(first, second).packets); // => 1000n
 * ```
 */
export function mergeSummaries(a: Summary, b: Summary): Summary {
  checkShape('a', a, SUMMARY);
  checkShape('b', b, SUMMARY);
  for (const field of ['blocks', 'redundancy', 'resident', 'seed'] as const) {
    if (a[field] !== b[field]) {
      throw new ServicecutError(
        'bad-argument',
        `the summaries are of different scenarios: ${field} ${a[field]} and ${b[field]}`,
      );
    }
  }
  const [first, second] = a.from < b.from || (a.from === b.from && a.packets === 0n) ? [a, b] : [b, a];
  const end = first.from + first.packets;
  if (end !== second.from) {
    const fault = end < second.from ? 'leave a gap' : 'overlap';
    throw new ServicecutError(
      'bad-argument',
      `the intervals ${fault}: one ends at ${end} and the other starts at ${second.from}`,
    );
  }
  return summarize(a, { from: first.from, packets: a.packets + b.packets }, [a, b]);
}

/**
 * The resident block of least packet impact, the lowest on a tie; or null if none is resident.
 *
 * @example
 * ```js
 * import { createReferenceAccumulator, victimOf } from '@servicecut/replay-monoid';
 *
 * const scenario = { blocks: 8, redundancy: 1, resident: 0.5, seed: 1n };
 * const summary = await createReferenceAccumulator().accumulate(scenario, { from: 0n, packets: 1000n });
 * console.log(victimOf(summary)); // => 6
 * ```
 */
export function victimOf(summary: Summary): number | null {
  checkShape('summary', summary, { packetImpact: COUNTS });
  const residency = new ResidencyIndex(summary);
  const impact = summary.packetImpact;
  let victim: number | null = null;
  for (let block = 0; block < impact.length; block++) {
    if (residency.has(block) && (victim === null || impact[block] < impact[victim])) victim = block;
  }
  return victim;
}

/**
 * The summary in the form that commands print.
 *
 * @example
 * ```js
 * import { createReferenceAccumulator, summaryToJson } from '@servicecut/replay-monoid';
 *
 * const scenario = { blocks: 8, redundancy: 1, resident: 0.5, seed: 1n };
 * const summary = await createReferenceAccumulator().accumulate(scenario, { from: 0n, packets: 1000n });
 * console.log(JSON.stringify(summaryToJson(summary).oneParent)); // => "510"
 * ```
 */
export function summaryToJson(summary: Summary): SummaryJson {
  checkShape('summary', summary, PRINTED);
  const fields = Object.entries(summary).map(([field, value]): [string, unknown] => {
    if (value instanceof BigUint64Array) return [field, Array.from(value, String)];
    if (typeof value !== 'bigint') return [field, value];
    return [field, field.startsWith('fingerprint') ? value.toString(16).padStart(16, '0') : String(value)];
  });
  return Object.fromEntries(fields) as SummaryJson;
}
