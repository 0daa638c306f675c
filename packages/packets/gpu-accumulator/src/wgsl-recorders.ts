// Three ways from a lane to a bank. Every lane calls `record` once a round, with NONE if it has no sole parent, and
// `flush` once at the end. Both count the updates that they avoid in `saved`.
import { LANES } from './layout.js';

export type Recorder = 'lane' | 'subgroup' | 'workgroup';

const LANE = /* wgsl */ `
fn record(block: u32, bytes: u32, lane: u32) {
  if (block != NONE) { addToBank(block, 1u, bytes); }
}

fn flush(lane: u32) {}`;

// Proposition 7.2. It is exact for whichever lanes are active together, so it does not rely on reconvergence.
const SUBGROUP = /* wgsl */ `
fn record(block: u32, bytes: u32, lane: u32) {
  // With the lane in the low bits, one minimum picks both the next block and the lane that writes it.
  var ticket = select(block * ${LANES}u + lane, NONE, block == NONE);
  loop {
    let leader = subgroupMin(ticket);
    if (leader == NONE) { break; }
    let member = ticket / ${LANES}u == leader / ${LANES}u;
    // A subgroup's bytes are below 2^20, so one sum carries its count too.
    let both = subgroupAdd(select(0u, (1u << 20u) | bytes, member));
    if (ticket == leader) {
      addToBank(block, both >> 20u, both & 0xfffffu);
      saved += (both >> 20u) - 1u;
    }
    ticket = select(ticket, NONE, member);
  }
}

fn flush(lane: u32) {}`;

// Without subgroups, lanes meet in workgroup memory. The first block to reach a slot keeps it; others go to the bank.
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

export const RECORDERS: Record<Recorder, string> = { lane: LANE, subgroup: SUBGROUP, workgroup: WORKGROUP };
