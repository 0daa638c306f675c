import { checkObject } from '@servicecut/errors/internal';
import { type Accumulator, accumulateInSlices, type SliceRun } from './accumulator.js';
import { generate, ResidencyIndex } from './generator.js';
import type { Scenario } from './scenario.js';

function beginRun(scenario: Scenario): SliceRun {
  const residency = new ResidencyIndex(scenario);
  const totals = {
    bytes: 0n,
    zeroParents: 0n,
    fingerprintXor: 0n,
    fingerprintSum: 0n,
    packetImpact: new BigUint64Array(scenario.blocks),
    byteImpact: new BigUint64Array(scenario.blocks),
  };
  const addPacket = (counter: bigint): void => {
    const { event, bytes, parents } = generate(scenario, counter);
    const live = parents.filter((block) => residency.has(block));
    totals.bytes += BigInt(bytes);
    totals.fingerprintXor ^= event;
    totals.fingerprintSum += event;
    if (live.length === 0) totals.zeroParents++;
    if (live.length !== 1) return;
    totals.packetImpact[live[0]]++;
    totals.byteImpact[live[0]] += BigInt(bytes);
  };
  return {
    add(from: bigint, packets: number): void {
      for (let counter = from, end = from + BigInt(packets); counter < end; counter++) addPacket(counter);
    },
    totals: () => totals,
  };
}

/**
 * The slow, obvious back end: one packet at a time, in plain TypeScript.
 *
 * @example
 * ```js
 * import { createReferenceAccumulator } from '@servicecut/replay-monoid';
 *
 * const scenario = { blocks: 8, redundancy: 1, resident: 0.5, seed: 1n };
 * const summary = await createReferenceAccumulator().accumulate(scenario, { from: 0n, packets: 1000n });
 * console.log(summary.zeroParents, summary.oneParent); // => 490n 510n
 * ```
 */
export function createReferenceAccumulator(): Accumulator {
  return {
    backend: 'reference',
    device: 'plain TypeScript on one thread',
    async accumulate(scenario, interval, options) {
      checkObject('options', options ?? {});
      return accumulateInSlices(scenario, interval, { ...options, slice: 1 << 14, begin: () => beginRun(scenario) });
    },
    close: async () => {},
  };
}
