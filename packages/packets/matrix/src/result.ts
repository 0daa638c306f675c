// The paper cited here is "Service-Cut Certificates for Aligned Eviction in Tiered Cache Networks".
import { ResidencyIndex, type Summary, type SummaryJson, summaryToJson, victimOf } from '@servicecut/replay-monoid';
import type { Task } from './plan.js';

/** A chosen block, and what evicting it would cut off. */
export interface Victim {
  readonly block: number;
  readonly packets: string;
  readonly bytes: string;
}

/**
 * The victim by least impact, and by three orders that ignore topology. As in the paper, `lru` and `fifo` are
 * seeded random orders under those names, not cache policies.
 */
export type Victims = Readonly<Record<'impact' | 'lru' | 'fifo' | 'random', Victim | null>>;

/** How a run went on its machine. None of it can be checked afterwards. */
export interface Observations {
  readonly seconds: number;
  readonly backend: string;
  readonly device: string;
}

/** A line of results.jsonl. */
export interface Result extends Omit<SummaryJson, 'packetImpact' | 'byteImpact'>, Observations {
  readonly scenario: number;
  readonly replicate: number;
  readonly impactGroups: string;
  readonly victims: Victims;
  /** Means over the run, of the host that wrote the folder. */
  readonly hostCpuPercent: number;
  readonly hostMemoryMiB: number;
}

/** A finished run, before it is stored. */
export interface Measurement extends Observations {
  readonly task: Task;
  readonly summary: Summary;
  readonly impactGroups: bigint;
}

function firstInOrder(summary: Summary, residency: ResidencyIndex, order: number): number | null {
  const salt = Number(summary.seed & 0xffffffffn) ^ Math.imul(order, 0x9e3779b9);
  let first: number | null = null;
  let least = Number.POSITIVE_INFINITY;
  for (let block = 0; block < summary.blocks; block++) {
    let key = Math.imul(block + salt, 0x21f0aaad);
    key = Math.imul(key ^ (key >>> 15), 0x735a2d97);
    key = (key ^ (key >>> 15)) >>> 0;
    if (key < least && residency.has(block)) [first, least] = [block, key];
  }
  return first;
}

/** The fields of a result that follow from its summary. */
export function derivedFields(
  summary: Summary,
): Omit<SummaryJson, 'packetImpact' | 'byteImpact'> & { victims: Victims } {
  const empty = new BigUint64Array(0);
  const {
    packetImpact: _packets,
    byteImpact: _bytes,
    ...scalars
  } = summaryToJson({ ...summary, packetImpact: empty, byteImpact: empty });
  const residency = new ResidencyIndex(summary);
  const [impact, lru, fifo, random] = [
    victimOf(summary),
    ...[1, 2, 3].map((order) => firstInOrder(summary, residency, order)),
  ].map((block) =>
    block === null ? null : { block, packets: `${summary.packetImpact[block]}`, bytes: `${summary.byteImpact[block]}` },
  );
  return { ...scalars, victims: { impact, lru, fifo, random } };
}
