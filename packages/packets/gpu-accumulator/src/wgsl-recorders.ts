// Two ways from a lane to a bank. Every lane calls `record` once a round, with NONE if it has no sole parent, and
// `flush` once at the end. Updates that are avoided are counted in `saved`.
// The paper cited here is "Service-Cut Certificates for Aligned Eviction in Tiered Cache Networks".
import { LANES } from './layout.js';

export type Recorder = 'lane' | 'workgroup';

const LANE = /* wgsl */ `
fn record(block: u32, bytes: u32, lane: u32) {
  if (block != NONE) { addToBank(block, 1u, bytes); }
}

fn flush(lane: u32) {}`;

// Proposition 7.2, with lanes meeting in workgroup memory. The first block to reach a slot keeps it; others go to the
// bank, as does a lane whose weak exchange fails for no reason. Subgroup operations are avoided: WGSL does not say
// which lanes take part in one after a branch, so a count made with them could differ from driver to driver.
const WORKGROUP = /* wgsl */ `
const SLOTS = 512u;
struct Slot { owner: atomic<u32>, packets: atomic<u32>, bytes: atomic<u32> }
var<workgroup> slots: array<Slot, SLOTS>;

fn record(block: u32, bytes: u32, lane: u32) {
  if (block == NONE) { return; }
  let at = block % SLOTS;
  let claim = atomicCompareExchangeWeak(&slots[at].owner, 0u, block + 1u);
  if (claim.exchanged || claim.old_value == block + 1u) {
    atomicAdd(&slots[at].packets, 1u);
    atomicAdd(&slots[at].bytes, bytes);
  } else {
    addToBank(block, 1u, bytes);
  }
}

fn flush(lane: u32) {
  workgroupBarrier();
  for (var at = lane; at < SLOTS; at += ${LANES}u) {
    let packets = atomicLoad(&slots[at].packets);
    if (packets > 0u) {
      addToBank(atomicLoad(&slots[at].owner) - 1u, packets, atomicLoad(&slots[at].bytes));
      saved += packets - 1u;
    }
  }
}`;

export const RECORDERS: Record<Recorder, string> = { lane: LANE, workgroup: WORKGROUP };
