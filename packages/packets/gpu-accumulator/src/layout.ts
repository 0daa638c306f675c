// What the host and the shaders agree on.
import { ResidencyIndex, type Scenario, type Totals } from '@servicecut/replay-monoid';

/** The most that compatibility mode promises. */
export const LANES = 128;
/**
 * Packets for each lane. llvmpipe silently ends a lane's loops after 65,535 iterations in all, and a round takes at
 * most 65.
 */
export const ROUNDS = 128;
export const WORKGROUP_PACKETS: number = LANES * ROUNDS;
/** Within the 65,535 workgroups of one dispatch, and too few to overflow a bank's 32-bit packet count. */
export const MOST_DISPATCH_PACKETS: number = 2 ** 15 * WORKGROUP_PACKETS;

/** A block in a bank: its packets, then the two halves of its bytes. */
export const CELL_BYTES = 12;

/** A ledger is 64-bit words: these totals, then each block's packets, then each block's bytes. */
export const TOTAL = { packets: 0, bytes: 1, zeroParents: 2, saved: 3, sum: 4, xor: 5 } as const;
export const TOTAL_COUNT = 6;

export function emptyLedger({ blocks }: Scenario): BigUint64Array<ArrayBuffer> {
  return new BigUint64Array(TOTAL_COUNT + 2 * blocks);
}

export function totalsOf(ledger: BigUint64Array, { blocks }: Scenario): Totals {
  return {
    bytes: ledger[TOTAL.bytes],
    zeroParents: ledger[TOTAL.zeroParents],
    fingerprintXor: ledger[TOTAL.xor],
    fingerprintSum: ledger[TOTAL.sum],
    packetImpact: ledger.subarray(TOTAL_COUNT, TOTAL_COUNT + blocks),
    byteImpact: ledger.subarray(TOTAL_COUNT + blocks),
  };
}

export const GAMMA = 0x9e3779b97f4a7c15n;
export const JOB_BYTES = 48;
export const JOB_STRUCT = /* wgsl */ `
struct Job {
  firstState: vec2u,
  packets: u32,
  redundancy: u32,
  multipliers: vec2u,
  offsets: vec2u,
  classSize: u32,
  residents: u32,
  blocks: u32,
  banks: u32,
}`;

/** A 64-bit value as its low and high words. */
export function wordsOf(value: bigint): [number, number] {
  return [Number(BigInt.asUintN(32, value)), Number(BigInt.asUintN(32, value >> 32n))];
}

export interface Dispatch {
  readonly from: bigint;
  readonly packets: number;
}

export function encodeJob(scenario: Scenario, banks: number, { from, packets }: Dispatch): Uint32Array<ArrayBuffer> {
  const { seed, redundancy, blocks } = scenario;
  const { multipliers, offsets, half, residents } = new ResidencyIndex(scenario);
  const firstState = wordsOf(seed + (from + 1n) * GAMMA);
  return Uint32Array.of(...firstState, packets, redundancy, ...multipliers, ...offsets, half, residents, blocks, banks);
}
