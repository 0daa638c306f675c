// AssemblyScript. LRU without a list. Each key has the number of its last request, and is resident if that is at or past
// a horizon. A bitmap marks the numbers that are still some key's last, so evicting moves the horizon past the next set bit.

let bitmap: usize = 0;
/** For renumbering: how many bits are set before each word of the bitmap. */
let ranks: usize = 0;
/** By id. It comes last in memory, so that it can grow. */
let lasts: usize = 0;
let numbers = 0;
let keys = 0;
/** The bits of numbers to come are set beforehand, a stretch at a time. */
let prepared = 0;
let now = 1;
let horizon = 1;
let room = 0;
/** Of the last run. */
export let bytes: f64 = 0;
export let byteMisses: f64 = 0;

/** The memory before `at` is the caller's, from 4 on. `count` numbers, a multiple of 64, are used before renumbering. */
export function open(at: usize, capacity: i32, count: i32): void {
  bitmap = at;
  ranks = bitmap + (count >> 3);
  lasts = ranks + (count >> 4);
  numbers = count;
  room = capacity;
}

/** Makes room for these ids. Says whether they are valid, and there was the memory. */
function reserve(ids: usize, count: i32): bool {
  let bits = i32x4.splat(0);
  let at = 0;
  for (; at + 4 <= count; at += 4) bits = v128.or(bits, v128.load(ids + 4 * at));
  let bound = i32x4.extract_lane(bits, 0) | i32x4.extract_lane(bits, 1);
  bound |= i32x4.extract_lane(bits, 2) | i32x4.extract_lane(bits, 3);
  for (; at < count; at++) bound |= load<i32>(ids + 4 * at);
  if (bound >>> 30 !== 0) return false;
  if (bound < keys) return true;
  const pages = (((lasts as u64) + 4 * (bound as u64) + 0x10003) >> 16) as i32;
  if (pages > memory.size() && memory.grow(pages - memory.size()) < 0) return false;
  keys = bound + 1;
  return true;
}

function wordOf(number: i32): usize {
  return bitmap + ((number >> 6) << 3);
}

/** Numbers the resident keys from 1, in the same order. */
function renumber(): void {
  store<u64>(wordOf(horizon), load<u64>(wordOf(horizon)) & (~(0 as u64) << horizon));
  for (let word = horizon >> 6, rank = 1; word <= now >> 6; word++) {
    store<i32>(ranks + 4 * word, rank);
    rank += popcnt(load<u64>(bitmap + 8 * word)) as i32;
  }
  let next = 1;
  for (let id = 0; id < keys; id++) {
    const was = load<i32>(lasts + 4 * id);
    if (was === 0) continue;
    let number = 0;
    if (was >= horizon) {
      number = load<i32>(ranks + 4 * (was >> 6)) + (popcnt(load<u64>(wordOf(was)) & ~(~(0 as u64) << was)) as i32);
      next++;
    }
    store<i32>(lasts + 4 * id, number);
  }
  now = next;
  horizon = 1;
  prepared = 0;
}

/** Gives the count of misses, or -1 if there is no room for the ids. */
export function run(ids: usize, count: i32, sizes: usize): i32 {
  if (!reserve(ids, count)) return -1;
  if (now + count >= numbers) renumber();
  for (; prepared <= now + count; prepared += 64) store<u64>(wordOf(prepared), ~(0 as u64));
  // No branch waits for these reads, so their cache misses overlap. The result is stored so that they are kept.
  let touched = 0;
  for (let at = 0; at < count; at++) touched |= load<i32>(lasts + 4 * load<i32>(ids + 4 * at));
  store<i32>(0, touched);

  let total: f64 = 0;
  let missed: f64 = 0;
  let oldest = horizon;
  let misses = 0;
  for (let at = 0; at < count; at++) {
    const last = lasts + 4 * load<i32>(ids + 4 * at);
    const was = load<i32>(last);
    store<i32>(last, now + at);
    const size = load<f64>(sizes + 8 * at);
    total += size;
    if (was >= oldest) {
      store<u64>(wordOf(was), load<u64>(wordOf(was)) & ~((1 as u64) << was));
      continue;
    }
    missed += size;
    if (++misses <= room) continue;
    let bits = load<u64>(wordOf(oldest)) >> oldest;
    while (bits === 0) {
      oldest = (oldest | 63) + 1;
      bits = load<u64>(wordOf(oldest));
    }
    oldest += (ctz(bits) as i32) + 1;
  }
  now += count;
  horizon = oldest;
  bytes = total;
  byteMisses = missed;
  room = max(0, room - misses);
  return misses;
}
