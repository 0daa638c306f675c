// The stream of docs/reference/stream.md in AssemblyScript, a batch at a time, in short loops over rows of four-lane vectors:
// events, then routes, then the counters. A route may end in a sift, which drops the packets that have two resident
// parents, since no later route can change what they count for.
//
// A parent is known here by its key: its rank (see ResidencyIndex) in the top bits, and its class in the next bit.
// One multiply-add gives the key, resident parents are those with keys below a limit, and the low 12 bits are
// free to carry the packet's size. Keys have their top bit flipped, because a signed comparison is one instruction
// and an unsigned one is two. The caller turns keys back into blocks.

const BATCH: u32 = 1024;
/** A 32-bit value for each packet, and room for loops to run a little past the end. */
const ROW: u32 = 4 * BATCH + 64;
const TOP_BIT: u32 = 0x80000000;
/** A counter holds its bytes below this bit and its packets above. It is emptied on reaching 1,024 packets. */
const PACKET_BIT: u32 = 21;

// Memory. The caller knows the four totals, and COUNTERS.
const XOR: usize = 0;
const SUM: usize = 16;
const BYTES: usize = 32;
const ZERO_PARENTS: usize = 40;
const CONSTANTS: usize = 256;
const PACKINGS: usize = 768;
const EVENTS: usize = 1024;
const DRAWS: usize = EVENTS + 2 * ROW;
const STEPS: usize = DRAWS + ROW;
const MIXED: usize = STEPS + ROW;
const LEAST: usize = MIXED + ROW;
const MOST: usize = LEAST + ROW;
// Hits take over rows that the routes have finished with, so that all stays in the nearest cache.
const HITS: usize = LEAST;
const PLACES: usize = MOST;
/** 32 bits for each key. After them come two 64-bit words for each key, into which its counter is emptied. */
const COUNTERS: usize = 65536;

// Wide constants are read from memory, because V8 rebuilds a literal one at every use.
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
const SIZE_BITS: usize = CONSTANTS + 176;
const ONE_PACKET: usize = CONSTANTS + 192;
const GAMMA: usize = CONSTANTS + 208;
const EVENT_FIRST: usize = CONSTANTS + 216;
const EVENT_SECOND: usize = CONSTANTS + 224;

let seed: u64 = 0;
let redundancy: u32 = 0;
let sifts: u64 = 0;
let keyShift: u32 = 0;
let counterBytes: u32 = 0;
let anyResident = false;
/** SplitMix64's state just before the next batch. */
let nextState: u64 = 0;

function setConstant(at: usize, value: u32): void {
  v128.store(at, i32x4.splat(value));
}

/** `halfBits` is log2 of the blocks in a class. Bit n of `siftAfter` asks for a sift after n routes, from 2 up. */
export function setScenario(newSeed: u64, routes: u32, halfBits: u32, residents: u32, siftAfter: u64): void {
  seed = newSeed;
  redundancy = routes;
  sifts = siftAfter;
  keyShift = 31 - halfBits;
  counterBytes = 8 << halfBits;
  anyResident = residents > 0;
  // With every block resident the limit wraps to the least key, which the comparisons below allow for.
  const limit = ((residents << keyShift) << 1) ^ TOP_BIT;
  setConstant(LIMIT, limit);
  setConstant(LAST_LIVE, limit - 1);
  setConstant(MIX_FIRST, 0x85ebca6b);
  setConstant(MIX_SECOND, 0xc2b2ae35);
  setConstant(COLD_FROM, 3865470566);
  setConstant(ONE, 1);
  setConstant(SIZE_RANGE, 1437);
  setConstant(SIZE_BITS, 0x7ff);
  setConstant(ONE_PACKET, 1 << PACKET_BIT);
  store<u64>(GAMMA, 0x9e3779b97f4a7c15);
  store<u64>(EVENT_FIRST, 0xbf58476d1ce4e5b9);
  store<u64>(EVENT_SECOND, 0x94d049bb133111eb);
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
  setConstant(HOT_OFFSET, ((hotOffset << keyShift) << 1) ^ TOP_BIT);
  setConstant(COLD_MULTIPLIER, ((coldMultiplier - hotMultiplier) << keyShift) << 1);
  setConstant(COLD_OFFSET, (((coldOffset - hotOffset) << 1) | 1) << keyShift);
}

/** SplitMix64 but for its last shift, which is cheaper in lanes. */
function mostOfMix64(state: u64, first: u64, second: u64): u64 {
  const z = (state ^ (state >> 30)) * first;
  return (z ^ (z >> 27)) * second;
}

/** MurmurHash3's finaliser but for its last shift. */
function mostOfMix32(draws: v128, first: v128, second: v128): v128 {
  const x = i32x4.mul(v128.xor(draws, i32x4.shr_u(draws, 16)), first);
  return i32x4.mul(v128.xor(x, i32x4.shr_u(x, 13)), second);
}

/** Sizes less 64. They ignore an event's bit 32, so a step gives the same size as the high half it came from. */
function sizesOf(steps: v128, sizeRange: v128): v128 {
  return i32x4.shr_u(i32x4.mul(i32x4.shr_u(steps, 11), sizeRange), 21);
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

function beginEvents(from: u64, count: u32): void {
  for (let packet: u32 = 0; packet < count; packet++) {
    const state = seed + (from + packet + 1) * load<u64>(GAMMA);
    store<u64>(8 * packet, mostOfMix64(state, load<u64>(EVENT_FIRST), load<u64>(EVENT_SECOND)), EVENTS);
  }
}

/**
 * Finishes the events, folds them into the totals, splits them into draws and steps, and mixes the first draw
 * into MIXED; or, with `twoRoutes`, the first into LEAST and the second into MIXED.
 *
 * The same loop begins the next batch's events: that is scalar work, which runs beside the vector work. There is
 * room here for three events in four, and the first call of `route` takes the fourth.
 */
function unpack(count: u32, twoRoutes: bool): void {
  // A zero event adds nothing to the fingerprints or the sizes, so it can fill the last lanes.
  if ((count & 3) !== 0) memory.fill(EVENTS + 8 * count, 0, 24);
  const gamma = load<u64>(GAMMA);
  const eventFirst = load<u64>(EVENT_FIRST);
  const eventSecond = load<u64>(EVENT_SECOND);
  const mixFirst = v128.load(MIX_FIRST);
  const mixSecond = v128.load(MIX_SECOND);
  const one = v128.load(ONE);
  const sizeRange = v128.load(SIZE_RANGE);
  let state = nextState;
  let xor = v128.load(XOR);
  let sum = v128.load(SUM);
  let sizes = i32x4.splat(0);
  for (let at: usize = 0; at < 4 * count; at += 16) {
    let a = v128.load(2 * at, EVENTS);
    let b = v128.load(2 * at, EVENTS + 16);
    state += gamma;
    store<u64>(2 * at, inline.always(mostOfMix64(state, eventFirst, eventSecond)), EVENTS);
    state += gamma;
    store<u64>(2 * at, inline.always(mostOfMix64(state, eventFirst, eventSecond)), EVENTS + 8);
    state += gamma;
    store<u64>(2 * at, inline.always(mostOfMix64(state, eventFirst, eventSecond)), EVENTS + 16);
    state += gamma;
    a = v128.xor(a, i64x2.shr_u(a, 31));
    b = v128.xor(b, i64x2.shr_u(b, 31));
    xor = v128.xor(xor, v128.xor(a, b));
    sum = i64x2.add(sum, i64x2.add(a, b));
    const draws = i32x4.shuffle(a, b, 0, 2, 4, 6);
    const high = i32x4.shuffle(a, b, 1, 3, 5, 7);
    sizes = i32x4.add(sizes, inline.always(sizesOf(high, sizeRange)));
    const steps = v128.or(high, one);
    const latest = twoRoutes ? i32x4.add(draws, steps) : draws;
    v128.store(at, steps, STEPS);
    if (twoRoutes) {
      v128.store(at, inline.always(mostOfMix32(draws, mixFirst, mixSecond)), LEAST);
      v128.store(at, latest, DRAWS);
    }
    v128.store(at, inline.always(mostOfMix32(latest, mixFirst, mixSecond)), MIXED);
  }
  v128.store(XOR, xor);
  v128.store(SUM, sum);
  addToTotal(BYTES, sumOfLanes(sizes) + 64 * count);
}

function mixLanes(at: usize, mixFirst: v128, mixSecond: v128): void {
  const draws = i32x4.add(v128.load(at, DRAWS), v128.load(at, STEPS));
  v128.store(at, draws, DRAWS);
  v128.store(at, inline.always(mostOfMix32(draws, mixFirst, mixSecond)), MIXED);
}

/** Apart from `route`, because two short chains of multiplications overlap better than one long one. */
function mixNextDraws(end: usize): void {
  const mixFirst = v128.load(MIX_FIRST);
  const mixSecond = v128.load(MIX_SECOND);
  for (let at: usize = 0; at < end; at += 32) {
    inline.always(mixLanes(at, mixFirst, mixSecond));
    inline.always(mixLanes(at + 16, mixFirst, mixSecond));
  }
}

/** Finishes a mixed draw, and gives its parent's key. */
function keysOf(
  mixed: v128,
  hotMultiplier: v128,
  hotOffset: v128,
  coldFrom: v128,
  coldMultiplier: v128,
  coldOffset: v128,
): v128 {
  const u = v128.xor(mixed, i32x4.shr_u(mixed, 16));
  const toCold = v128.and(i32x4.ge_u(u, coldFrom), i32x4.add(i32x4.mul(u, coldMultiplier), coldOffset));
  return i32x4.add(i32x4.add(i32x4.mul(u, hotMultiplier), hotOffset), toCold);
}

// Where a packet's earlier routes are.
const NO_ROWS = 0;
/** There is one, and LEAST holds it as `unpack` left it: a mixed draw, not yet a key. */
const FIRST_DRAW = 1;
/** After a sift no packet has two resident parents, so LEAST alone says it all. */
const LEAST_ONLY = 2;
const BOTH_ROWS = 3;

// What a route leaves behind.
/** Every packet, in both rows. */
const KEEP = 0;
/** The packets with at most one resident parent, packed to the front of DRAWS, STEPS and LEAST. */
const SIFT = 1;
/** The key and size of each packet with exactly one, packed into HITS. */
const FINISH = 2;

/**
 * One route of every packet up to `end`. Returns the new end. It is always inlined with a constant `earlier` and
 * `outcome`, so the loop has no branches.
 *
 * LEAST keeps the least key. MOST keeps the greatest key less the limit, which wraps resident keys above all others.
 * A packet has one distinct resident parent when both name the same one.
 */
function route(end: usize, earlier: i32, outcome: i32): usize {
  const coldFrom = v128.load(COLD_FROM);
  const hotMultiplier = v128.load(HOT_MULTIPLIER);
  const coldMultiplier = v128.load(COLD_MULTIPLIER);
  const hotOffset = v128.load(HOT_OFFSET);
  const coldOffset = v128.load(COLD_OFFSET);
  const limit = v128.load(LIMIT);
  const lastLive = v128.load(LAST_LIVE);
  const sizeRange = v128.load(SIZE_RANGE);
  const stride = 4 * load<u64>(GAMMA);
  const eventFirst = load<u64>(EVENT_FIRST);
  const eventSecond = load<u64>(EVENT_SECOND);
  let state = nextState;
  let unserved = i32x4.splat(0);
  let dead = unserved;
  let lanes = 0;
  let kept: usize = 0;
  for (let at: usize = 0; at < end; at += 16) {
    const mixed = v128.load(at, MIXED);
    if (earlier === NO_ROWS || earlier === FIRST_DRAW) {
      state += stride;
      store<u64>(2 * at, inline.always(mostOfMix64(state, eventFirst, eventSecond)), EVENTS + 24);
    }
    const key = inline.always(keysOf(mixed, hotMultiplier, hotOffset, coldFrom, coldMultiplier, coldOffset));
    let before = earlier === NO_ROWS ? key : v128.load(at, LEAST);
    if (earlier === FIRST_DRAW) {
      before = inline.always(keysOf(before, hotMultiplier, hotOffset, coldFrom, coldMultiplier, coldOffset));
    }
    const least = earlier === NO_ROWS ? key : i32x4.min_s(key, before);
    const mostBefore = earlier === BOTH_ROWS ? v128.load(at, MOST) : i32x4.sub(before, limit);
    const most = i32x4.max_u(i32x4.sub(key, limit), mostBefore);
    if (outcome === KEEP) {
      v128.store(at, least, LEAST);
      v128.store(at, most, MOST);
      continue;
    }
    dead = i32x4.gt_s(least, lastLive);
    const atMostOne =
      earlier === BOTH_ROWS
        ? v128.or(dead, i32x4.eq(i32x4.sub(least, limit), most))
        : v128.or(i32x4.gt_s(i32x4.max_s(key, before), lastLive), i32x4.eq(key, before));
    const steps = v128.load(at, STEPS);
    if (outcome === SIFT) {
      const draws = v128.load(at, DRAWS);
      lanes = i32x4.bitmask(atMostOne);
      const packing = v128.load(16 * lanes, PACKINGS);
      v128.store(kept, i8x16.swizzle(least, packing), LEAST);
      v128.store(kept, i8x16.swizzle(draws, packing), DRAWS);
      v128.store(kept, i8x16.swizzle(steps, packing), STEPS);
    } else {
      const hits = v128.or(least, inline.always(sizesOf(steps, sizeRange)));
      lanes = earlier === NO_ROWS ? i32x4.bitmask(dead) ^ 15 : i32x4.bitmask(v128.andnot(atMostOne, dead));
      v128.store(kept, i8x16.swizzle(hits, v128.load(16 * lanes, PACKINGS)), HITS);
      unserved = i32x4.sub(unserved, dead);
    }
    kept += 4 * popcnt(lanes);
  }
  if (outcome === KEEP) return end;
  // The last vector may have lanes past the end. They were packed last, so they are easily taken back.
  const spare = (end & 15) === 0 ? 0 : 15 << (i32(end & 15) >> 2);
  if (outcome === FINISH) addToTotal(ZERO_PARENTS, sumOfLanes(unserved) - popcnt(i32x4.bitmask(dead) & spare));
  return kept - 4 * popcnt(lanes & spare);
}

function routeAgain(end: usize, isSifted: bool, outcome: i32): usize {
  return isSifted ? inline.always(route(end, LEAST_ONLY, outcome)) : inline.always(route(end, BOTH_ROWS, outcome));
}

/** Every route of a batch. Returns the end of its hits. */
function routeAll(end: usize): usize {
  if (redundancy === 1) return inline.always(route(end, NO_ROWS, FINISH));
  if (redundancy === 2) return inline.always(route(end, FIRST_DRAW, FINISH));
  let isSifted = ((sifts >> 2) & 1) !== 0;
  end = isSifted ? inline.always(route(end, FIRST_DRAW, SIFT)) : inline.always(route(end, FIRST_DRAW, KEEP));
  for (let routes: u32 = 3; end > 0; routes++) {
    mixNextDraws(end);
    if (routes === redundancy) return inline.always(routeAgain(end, isSifted, FINISH));
    const sifting = ((sifts >> routes) & 1) !== 0;
    end = sifting ? inline.always(routeAgain(end, isSifted, SIFT)) : inline.always(routeAgain(end, isSifted, KEEP));
    isSifted = sifting;
  }
  return 0;
}

/** Turns each hit into the place of its counter, in PLACES, and what to add there, in HITS. */
function placeHits(end: usize): void {
  const sizeBits = v128.load(SIZE_BITS);
  const onePacket = v128.load(ONE_PACKET);
  const shift = keyShift;
  for (let at: usize = 0; at < end; at += 16) {
    const hits = v128.load(at, HITS);
    v128.store(at, i32x4.shl(i32x4.shr_u(hits, shift), 2), PLACES);
    v128.store(at, v128.or(v128.and(hits, sizeBits), onePacket), HITS);
  }
}

function countHit(place: u32, amount: u32): void {
  const counter = load<u32>(place, COUNTERS) + amount;
  store<u32>(place, counter, COUNTERS);
  if (i32(counter) < 0) {
    const words = COUNTERS + counterBytes + 4 * place;
    inline.always(addToTotal(words, counter >> PACKET_BIT));
    inline.always(addToTotal(words + 8, counter & ((1 << PACKET_BIT) - 1)));
    store<u32>(place, 0, COUNTERS);
  }
}

function countHits(end: usize): void {
  placeHits(end);
  let at: usize = 0;
  for (; at < (end & ~15); at += 16) {
    inline.always(countHit(load<u32>(at, PLACES), load<u32>(at, HITS)));
    inline.always(countHit(load<u32>(at, PLACES + 4), load<u32>(at, HITS + 4)));
    inline.always(countHit(load<u32>(at, PLACES + 8), load<u32>(at, HITS + 8)));
    inline.always(countHit(load<u32>(at, PLACES + 12), load<u32>(at, HITS + 12)));
  }
  for (; at < end; at += 4) inline.always(countHit(load<u32>(at, PLACES), load<u32>(at, HITS)));
}

export function accumulate(from: u64, packets: u32): void {
  beginEvents(from, min(BATCH, packets));
  for (let done: u32 = 0; done < packets; done += BATCH) {
    const count = min(BATCH, packets - done);
    nextState = seed + (from + done + BATCH) * load<u64>(GAMMA);
    if (redundancy === 1) inline.always(unpack(count, false));
    else inline.always(unpack(count, true));
    if (anyResident) {
      countHits(routeAll(4 * count));
    } else {
      addToTotal(ZERO_PARENTS, count);
      beginEvents(from + done + BATCH, BATCH);
    }
  }
}
