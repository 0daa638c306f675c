// The stream of docs/stream.md in AssemblyScript, a batch at a time, in four stages without branches:
// events in scalar 64-bit code, routes in four lanes, the hits packed together, and then the counters.
//
// A parent is known here by its key: its rank (see ResidencyIndex) in the top bits, and its class in the next bit.
// One multiply-add gives the key, resident parents are those with keys below a limit, and the low 12 bits are
// free to carry the packet's size. The caller turns keys back into blocks.

const GAMMA: u64 = 0x9e3779b97f4a7c15;
const BATCH: u32 = 512;
const BATCH_BYTES: u32 = 4 * BATCH;
/** A counter holds its bytes below this bit and its packets above. */
const PACKET_BIT: u64 = 36;

// Memory. The caller knows TOTALS and COUNTERS.
const TOTALS: usize = 0;
const CONSTANTS: usize = 256;
const PACKINGS: usize = 768;
const EVENTS: usize = 1024;
const DRAWS: usize = EVENTS + 2 * BATCH_BYTES;
const STEPS: usize = DRAWS + BATCH_BYTES;
const SIZES: usize = STEPS + BATCH_BYTES;
const LEAST: usize = SIZES + BATCH_BYTES;
const MOST: usize = LEAST + BATCH_BYTES;
const MIXED: usize = MOST + BATCH_BYTES;
const HITS: usize = MIXED + BATCH_BYTES;
const COUNTERS: usize = 65536;

// Vector constants are read from memory, because V8 rebuilds a literal one at every use.
const MIX_FIRST: usize = CONSTANTS;
const MIX_SECOND: usize = CONSTANTS + 16;
const COLD_FROM: usize = CONSTANTS + 32;
const HOT_MULTIPLIER: usize = CONSTANTS + 48;
const COLD_MULTIPLIER: usize = CONSTANTS + 64;
const HOT_OFFSET: usize = CONSTANTS + 80;
const COLD_OFFSET: usize = CONSTANTS + 96;
const LIMIT: usize = CONSTANTS + 112;
const LAST_LIVE: usize = CONSTANTS + 128;
const ONE: usize = CONSTANTS + 144;
const SIZE_RANGE: usize = CONSTANTS + 160;

let seed: u64 = 0;
let redundancy: u32 = 0;
let keyShift: u32 = 0;
let anyResident = false;

function setConstant(at: usize, value: u32): void {
  v128.store(at, i32x4.splat(value));
}

/** `halfBits` is log2 of the blocks in a class. */
export function setScenario(newSeed: u64, routes: u32, halfBits: u32, residents: u32): void {
  seed = newSeed;
  redundancy = routes;
  keyShift = 31 - halfBits;
  anyResident = residents > 0;
  // With every block resident the limit wraps to 0, which the comparisons below allow for.
  const limit = (residents << keyShift) << 1;
  setConstant(LIMIT, limit);
  setConstant(LAST_LIVE, limit - 1);
  setConstant(MIX_FIRST, 0x85ebca6b);
  setConstant(MIX_SECOND, 0xc2b2ae35);
  setConstant(COLD_FROM, 3865470566);
  setConstant(ONE, 1);
  setConstant(SIZE_RANGE, 1437);
  // For each set of lanes, the shuffle that moves them to the front.
  for (let lanes: u32 = 0; lanes < 16; lanes++) {
    let at = PACKINGS + 16 * lanes;
    for (let lane: u32 = 0; lane < 4; lane++) {
      if (((lanes >> lane) & 1) === 0) continue;
      store<u32>(at, 0x03020100 + 0x04040404 * lane);
      at += 4;
    }
  }
}

/** The cold constants are stored as what must be added to the hot key. */
export function setResidency(hotMultiplier: u32, hotOffset: u32, coldMultiplier: u32, coldOffset: u32): void {
  setConstant(HOT_MULTIPLIER, (hotMultiplier << keyShift) << 1);
  setConstant(HOT_OFFSET, (hotOffset << keyShift) << 1);
  setConstant(COLD_MULTIPLIER, ((coldMultiplier - hotMultiplier) << keyShift) << 1);
  setConstant(COLD_OFFSET, (((coldOffset - hotOffset) << 1) | 1) << keyShift);
}

/** SplitMix64 but for its last shift, which is cheaper in lanes. */
function mostOfMix64(state: u64): u64 {
  const z = (state ^ (state >> 30)) * 0xbf58476d1ce4e5b9;
  return (z ^ (z >> 27)) * 0x94d049bb133111eb;
}

function generate(from: u64, count: u32): void {
  let state = seed + from * GAMMA;
  for (let at: usize = 0; at < 8 * count; at += 32) {
    state += GAMMA;
    store<u64>(at, inline.always(mostOfMix64(state)), EVENTS);
    state += GAMMA;
    store<u64>(at, inline.always(mostOfMix64(state)), EVENTS + 8);
    state += GAMMA;
    store<u64>(at, inline.always(mostOfMix64(state)), EVENTS + 16);
    state += GAMMA;
    store<u64>(at, inline.always(mostOfMix64(state)), EVENTS + 24);
  }
  // A zero event adds nothing to the fingerprints or the sizes, so it can fill the last lanes.
  if ((count & 3) !== 0) memory.fill(EVENTS + 8 * count, 0, 24);
}

function sumOfLanes(lanes: v128): u32 {
  return (
    i32x4.extract_lane(lanes, 0) +
    i32x4.extract_lane(lanes, 1) +
    i32x4.extract_lane(lanes, 2) +
    i32x4.extract_lane(lanes, 3)
  );
}

function addToTotal(at: usize, amount: u64): void {
  store<u64>(at, load<u64>(at) + amount);
}

/** Finishes the events, folds them into the totals, and splits them into draws, steps and sizes less 64. */
function unpack(count: u32): void {
  const one = v128.load(ONE);
  const sizeRange = v128.load(SIZE_RANGE);
  let xor = v128.load(TOTALS);
  let sum = v128.load(TOTALS + 16);
  let sizes = i32x4.splat(0);
  for (let at: usize = 0; at < 4 * count; at += 16) {
    let a = v128.load(2 * at, EVENTS);
    let b = v128.load(2 * at, EVENTS + 16);
    a = v128.xor(a, i64x2.shr_u(a, 31));
    b = v128.xor(b, i64x2.shr_u(b, 31));
    xor = v128.xor(xor, v128.xor(a, b));
    sum = i64x2.add(sum, i64x2.add(a, b));
    const front = i32x4.shuffle(a, b, 0, 4, 1, 5);
    const back = i32x4.shuffle(a, b, 2, 6, 3, 7);
    const high = i64x2.shuffle(front, back, 1, 3);
    const size = i32x4.shr_u(i32x4.mul(i32x4.shr_u(high, 11), sizeRange), 21);
    sizes = i32x4.add(sizes, size);
    v128.store(at, i64x2.shuffle(front, back, 0, 2), DRAWS);
    v128.store(at, v128.or(high, one), STEPS);
    v128.store(at, size, SIZES);
  }
  v128.store(TOTALS, xor);
  v128.store(TOTALS + 16, sum);
  addToTotal(TOTALS + 32, sumOfLanes(sizes) + 64 * count);
}

/** MurmurHash3's finaliser but for its last shift, on the next draw of four packets. */
function mixLanes(at: usize, isFirst: bool, mixFirst: v128, mixSecond: v128): void {
  let u = v128.load(at, DRAWS);
  if (!isFirst) {
    u = i32x4.add(u, v128.load(at, STEPS));
    v128.store(at, u, DRAWS);
  }
  u = i32x4.mul(v128.xor(u, i32x4.shr_u(u, 16)), mixFirst);
  v128.store(at, i32x4.mul(v128.xor(u, i32x4.shr_u(u, 13)), mixSecond), MIXED);
}

/** Apart from `route`, because two short chains of multiplications overlap better than one long one. */
function mix(count: u32, isFirst: bool): void {
  const mixFirst = v128.load(MIX_FIRST);
  const mixSecond = v128.load(MIX_SECOND);
  for (let at: usize = 0; at < 4 * count; at += 32) {
    inline.always(mixLanes(at, isFirst, mixFirst, mixSecond));
    inline.always(mixLanes(at + 16, isFirst, mixFirst, mixSecond));
  }
}

/**
 * One route of every packet. LEAST keeps the least key. MOST keeps the greatest key less the limit, which wraps
 * resident keys above all others. A packet has one distinct resident parent when both name the same one.
 */
function route(count: u32, isFirst: bool): void {
  inline.always(mix(count, isFirst));
  const coldFrom = v128.load(COLD_FROM);
  const hotMultiplier = v128.load(HOT_MULTIPLIER);
  const coldMultiplier = v128.load(COLD_MULTIPLIER);
  const hotOffset = v128.load(HOT_OFFSET);
  const coldOffset = v128.load(COLD_OFFSET);
  const limit = v128.load(LIMIT);
  for (let at: usize = 0; at < 4 * count; at += 16) {
    const mixed = v128.load(at, MIXED);
    const u = v128.xor(mixed, i32x4.shr_u(mixed, 16));
    const toCold = v128.and(i32x4.ge_u(u, coldFrom), i32x4.add(i32x4.mul(u, coldMultiplier), coldOffset));
    const key = i32x4.add(i32x4.add(i32x4.mul(u, hotMultiplier), hotOffset), toCold);
    const wrapped = i32x4.sub(key, limit);
    v128.store(at, isFirst ? key : i32x4.min_u(key, v128.load(at, LEAST)), LEAST);
    v128.store(at, isFirst ? wrapped : i32x4.max_u(wrapped, v128.load(at, MOST)), MOST);
  }
}

/** Packs the key and size of each packet with one resident parent into HITS, and returns their length in bytes. */
function packHits(count: u32): usize {
  const limit = v128.load(LIMIT);
  const lastLive = v128.load(LAST_LIVE);
  let served = i32x4.splat(0);
  let length: usize = 0;
  for (let at: usize = 0; at < 4 * count; at += 16) {
    const least = v128.load(at, LEAST);
    const live = i32x4.le_u(least, lastLive);
    const lanes = i32x4.bitmask(v128.and(live, i32x4.eq(i32x4.sub(least, limit), v128.load(at, MOST))));
    served = i32x4.sub(served, live);
    v128.store(length, i8x16.swizzle(v128.or(least, v128.load(at, SIZES)), v128.load(16 * lanes, PACKINGS)), HITS);
    length += 4 * popcnt(lanes);
  }
  addToTotal(TOTALS + 40, sumOfLanes(served));
  return length;
}

function countHit(hit: u32, shift: u32): void {
  const counter = (hit >> shift) << 3;
  store<u64>(counter, load<u64>(counter, COUNTERS) + u64(hit & 0x7ff) + (1 << PACKET_BIT), COUNTERS);
}

function countHits(length: usize): void {
  const shift = keyShift;
  let at: usize = 0;
  for (; at < (length & ~15); at += 16) {
    inline.always(countHit(load<u32>(at, HITS), shift));
    inline.always(countHit(load<u32>(at, HITS + 4), shift));
    inline.always(countHit(load<u32>(at, HITS + 8), shift));
    inline.always(countHit(load<u32>(at, HITS + 12), shift));
  }
  for (; at < length; at += 4) inline.always(countHit(load<u32>(at, HITS), shift));
}

/** Makes the lanes past `count` miss. Lanes hold packets in the order 0, 2, 1, 3. */
function dropFillers(count: u32): void {
  for (let packet = count; (packet & 3) !== 0; packet++) {
    const at = 4 * ((packet & ~3) | ((packet & 1) << 1) | ((packet >> 1) & 1));
    const limit = load<u32>(LIMIT);
    // No key is dead when all blocks are resident, so the lane becomes a packet with two parents, and is uncounted.
    store<u32>(at, 0, LEAST);
    store<u32>(at, 1 - limit, MOST);
    addToTotal(TOTALS + 40, -1);
  }
}

/** The caller must empty the counters before 2^25 packets have been added to them. */
export function accumulate(from: u64, packets: u32): void {
  for (let done: u32 = 0; done < packets; done += BATCH) {
    const count = min(BATCH, packets - done);
    generate(from + done, count);
    unpack(count);
    if (!anyResident) continue;
    inline.always(route(count, true));
    for (let routed: u32 = 1; routed < redundancy; routed++) inline.always(route(count, false));
    dropFillers(count);
    countHits(packHits(count));
  }
}
