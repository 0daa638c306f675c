import { ResidencyIndex, type Scenario, type SliceRun, type Totals } from '@servicecut/replay-monoid';
import { siftsFor } from './sifts.js';

/** The exports of assembly/kernel.ts. */
interface KernelExports {
  readonly memory: WebAssembly.Memory;
  setScenario(seed: bigint, redundancy: number, halfBits: number, residents: number, sifts: bigint): void;
  setResidency(hotMultiplier: number, hotOffset: number, coldMultiplier: number, coldOffset: number): void;
  accumulate(from: bigint, packets: number): void;
}

const PAGE_BYTES = 1 << 16;
const COUNTERS_AT = 1 << 16;
/** A block has a 32-bit counter, with its packets from this bit up, and two 64-bit words that it is emptied into. */
const PACKET_BIT = 21;
const BLOCK_BYTES = 20;

/** Packets in one call of the kernel: a few milliseconds, so that threads share work evenly and stop promptly. */
export const SLICE = 2 ** 20;

/** One scenario on a fresh instance of the kernel. */
export class KernelRun implements SliceRun {
  readonly #kernel: KernelExports;
  readonly #residency: ResidencyIndex;

  constructor(instance: WebAssembly.Instance, scenario: Scenario, sifts: bigint = siftsFor(scenario)) {
    const kernel = instance.exports as unknown as KernelExports;
    const residency = new ResidencyIndex(scenario);
    const { multipliers, offsets, half, residents } = residency;
    kernel.memory.grow(Math.ceil((COUNTERS_AT + BLOCK_BYTES * scenario.blocks) / PAGE_BYTES));
    kernel.setScenario(scenario.seed, scenario.redundancy, Math.log2(half), residents, sifts);
    kernel.setResidency(multipliers[0], offsets[0], multipliers[1], offsets[1]);
    this.#kernel = kernel;
    this.#residency = residency;
  }

  add(from: bigint, packets: number): void {
    this.#kernel.accumulate(from, packets);
  }

  totals(): Totals {
    const { half, residents } = this.#residency;
    const { buffer } = this.#kernel.memory;
    const blocks = 2 * half;
    const counters = new Uint32Array(buffer, COUNTERS_AT, blocks);
    const emptied = new BigUint64Array(buffer, COUNTERS_AT + counters.byteLength, 2 * blocks);
    const packetImpact = new BigUint64Array(blocks);
    const byteImpact = new BigUint64Array(blocks);
    for (let block = 0; block < blocks; block++) {
      const rank = this.#residency.rankOf(block);
      if (rank >= residents) continue;
      // A key has its top bit flipped.
      const key = (2 * rank + (block >= half ? 1 : 0)) ^ half;
      const packets = emptied[2 * key] + BigInt(counters[key] >>> PACKET_BIT);
      packetImpact[block] = packets;
      // The kernel leaves out the 64 bytes that every packet has.
      byteImpact[block] = emptied[2 * key + 1] + BigInt(counters[key] & ((1 << PACKET_BIT) - 1)) + 64n * packets;
    }
    const [xorA, xorB, sumA, sumB, bytes, zeroParents] = new BigUint64Array(buffer, 0, 6);
    return { bytes, zeroParents, fingerprintXor: xorA ^ xorB, fingerprintSum: sumA + sumB, packetImpact, byteImpact };
  }
}
