import { ResidencyIndex, type Scenario, type SliceRun, type Totals } from '@servicecut/replay-monoid';

/** The exports of assembly/kernel.ts. */
interface KernelExports {
  readonly memory: WebAssembly.Memory;
  setScenario(seed: bigint, redundancy: number, halfBits: number, residents: number): void;
  setResidency(hotMultiplier: number, hotOffset: number, coldMultiplier: number, coldOffset: number): void;
  accumulate(from: bigint, packets: number): void;
}

const PAGE_BYTES = 1 << 16;
const COUNTERS_AT = 1 << 16;
/** A counter has 36 bits for bytes and 28 for packets, which is room for this many packets of any size. */
const MOST_PENDING = 2 ** 25;

/** Packets in one call of the kernel: a few milliseconds, so that threads share work evenly and stop promptly. */
export const SLICE = 2 ** 20;

/** One scenario on a fresh instance of the kernel. */
export class KernelRun implements SliceRun {
  readonly #kernel: KernelExports;
  readonly #residency: ResidencyIndex;
  /** By key, as the kernel's counters are. */
  readonly #packets: BigUint64Array;
  readonly #extraBytes: BigUint64Array;
  #pending = 0;
  #added = 0n;

  constructor(instance: WebAssembly.Instance, scenario: Scenario) {
    const kernel = instance.exports as unknown as KernelExports;
    const residency = new ResidencyIndex(scenario);
    const { multipliers, offsets, half, residents } = residency;
    kernel.memory.grow(Math.ceil((COUNTERS_AT + 8 * scenario.blocks) / PAGE_BYTES));
    kernel.setScenario(scenario.seed, scenario.redundancy, Math.log2(half), residents);
    kernel.setResidency(multipliers[0], offsets[0], multipliers[1], offsets[1]);
    this.#kernel = kernel;
    this.#residency = residency;
    this.#packets = new BigUint64Array(2 * residents);
    this.#extraBytes = new BigUint64Array(2 * residents);
  }

  add(from: bigint, packets: number): void {
    if (this.#pending + packets > MOST_PENDING) this.#emptyCounters();
    this.#kernel.accumulate(from, packets);
    this.#pending += packets;
    this.#added += BigInt(packets);
  }

  totals(): Totals {
    this.#emptyCounters();
    const { half, residents } = this.#residency;
    const packetImpact = new BigUint64Array(2 * half);
    const byteImpact = new BigUint64Array(2 * half);
    for (let block = 0; block < 2 * half; block++) {
      const rank = this.#residency.rankOf(block);
      if (rank >= residents) continue;
      const key = 2 * rank + (block >= half ? 1 : 0);
      packetImpact[block] = this.#packets[key];
      // The kernel leaves out the 64 bytes that every packet has.
      byteImpact[block] = this.#extraBytes[key] + 64n * this.#packets[key];
    }
    const [xorA, xorB, sumA, sumB, bytes, served] = new BigUint64Array(this.#kernel.memory.buffer, 0, 6);
    const zeroParents = this.#added - served;
    return { bytes, zeroParents, fingerprintXor: xorA ^ xorB, fingerprintSum: sumA + sumB, packetImpact, byteImpact };
  }

  #emptyCounters(): void {
    const counters = new BigUint64Array(this.#kernel.memory.buffer, COUNTERS_AT, this.#packets.length);
    for (let key = 0; key < counters.length; key++) {
      this.#packets[key] += counters[key] >> 36n;
      this.#extraBytes[key] += counters[key] & 0xfffffffffn;
    }
    counters.fill(0n);
    this.#pending = 0;
  }
}
