// The auditor's own reading of docs/reference/stream.md, one packet at a time. It shares nothing with the back ends.
// Memory: four totals, then for each block its packets and bytes, then for each block whether it is resident.

const GAMMA: u64 = 0x9e3779b97f4a7c15;
const COUNTERS: usize = 32;

function mix64(value: u64): u64 {
  let z = (value ^ (value >> 30)) * 0xbf58476d1ce4e5b9;
  z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
  return z ^ (z >> 31);
}

function mix32(value: u32): u32 {
  let x = (value ^ (value >> 16)) * 0x85ebca6b;
  x = (x ^ (x >> 13)) * 0xc2b2ae35;
  return x ^ (x >> 16);
}

function markResidents(flags: usize, half: u32, ppm: u32, seed: u64): void {
  const residents = u32((u64(ppm) * half + 500000) / 1000000);
  for (let block: u32 = 0; block < 2 * half; block++) {
    const word = mix64(seed - u64(block / half + 1) * GAMMA);
    store<u8>(flags + block, ((u32(word) | 1) * (block % half) + u32(word >> 32)) % half < residents ? 1 : 0);
  }
}

export function replay(blocks: u32, redundancy: u32, ppm: u32, seed: u64, packets: u64): void {
  const half = blocks / 2;
  const flags = COUNTERS + 16 * blocks;
  memory.grow(((flags + blocks) >> 16) + 1);
  markResidents(flags, half, ppm, seed);
  let bytes: u64 = 0;
  let unserved: u64 = 0;
  let xor: u64 = 0;
  let sum: u64 = 0;
  for (let counter: u64 = 0; counter < packets; counter++) {
    const event = mix64(seed + (counter + 1) * GAMMA);
    const high = u32(event >> 32);
    const size = 64 + (((high >> 11) * 1437) >> 21);
    // Each bit is the same in the AND and the OR of the resident parents exactly when they are all one block.
    let all: u32 = 0xffffffff;
    let any: u32 = 0;
    for (let route: u32 = 0; route < redundancy; route++) {
      const draw = inline.always(mix32(u32(event) + route * (high | 1)));
      const parent = (draw & (half - 1)) + half * u32(draw >= 3865470566);
      const resident = u32(load<u8>(flags + parent));
      all &= parent | (resident - 1);
      any |= parent * resident;
    }
    const sole = u32(all === any);
    const at = COUNTERS + 16 * any * sole;
    store<u64>(at, load<u64>(at) + sole);
    store<u64>(at + 8, load<u64>(at + 8) + size * sole);
    unserved += u64(all === 0xffffffff);
    bytes += size;
    xor ^= event;
    sum += event;
  }
  store<u64>(0, bytes);
  store<u64>(8, unserved);
  store<u64>(16, xor);
  store<u64>(24, sum);
}
