import { expectationOf, type Scenario } from '@servicecut/replay-monoid';

// Measured costs for one packet, where a route costs 1.
const SIFT_COST = 0.6;
const PACK_COST = 0.6;

/**
 * When the kernel should drop the packets that have two resident parents: bit n is set for a sift after n routes.
 * A sift costs over half a route, so it pays only where enough packets leave. Any choice gives the same summary.
 */
export function siftsFor(scenario: Scenario): bigint {
  const { redundancy } = scenario;
  /** By the routes done so far: the cheapest way on from a sift made there. */
  const best: { cost: number; sifts: bigint }[] = [];
  for (let done = redundancy - 1; done >= 1; done--) {
    const { zeroParents, oneParent } = expectationOf({ ...scenario, redundancy: done });
    const kept = zeroParents + oneParent;
    best[done] = { cost: kept * (redundancy - done + PACK_COST), sifts: 0n };
    for (let next = done + 1; next < redundancy; next++) {
      const cost = kept * (next - done + SIFT_COST) + best[next].cost;
      if (cost < best[done].cost) best[done] = { cost, sifts: best[next].sifts | (1n << BigInt(next)) };
    }
  }
  return best[1]?.sifts ?? 0n;
}
