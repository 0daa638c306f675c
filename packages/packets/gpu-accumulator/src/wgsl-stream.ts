// The stream of docs/reference/stream.md in WGSL, which has no 64-bit integers: a vec2u holds the low word, then the high.
import { GAMMA, wordsOf } from './layout.js';

const literal = (value: bigint): string => `vec2u(${wordsOf(value).join('u, ')}u)`;

export const ADD_64 = /* wgsl */ `
fn add64(a: vec2u, b: vec2u) -> vec2u {
  let low = a.x + b.x;
  return vec2u(low, a.y + b.y + u32(low < a.x));
}`;

export const STREAM: string = /* wgsl */ `
${ADD_64}

const GAMMA = ${literal(GAMMA)};
const HOT_BELOW = 3865470566u;
const NONE = 0xffffffffu;

// The high word of a 32-bit product, from 16-bit halves. Neither partial sum can overflow.
fn mulHigh(a: u32, b: u32) -> u32 {
  let first = (a >> 16u) * (b & 0xffffu) + (((a & 0xffffu) * (b & 0xffffu)) >> 16u);
  let second = (a & 0xffffu) * (b >> 16u) + (first & 0xffffu);
  return (a >> 16u) * (b >> 16u) + (first >> 16u) + (second >> 16u);
}

fn mul64(a: vec2u, b: vec2u) -> vec2u {
  return vec2u(a.x * b.x, mulHigh(a.x, b.x) + a.x * b.y + a.y * b.x);
}

fn xorShift(z: vec2u, bits: u32) -> vec2u {
  return z ^ vec2u((z.x >> bits) | (z.y << (32u - bits)), z.y >> bits);
}

fn mix64(state: vec2u) -> vec2u {
  let z = mul64(xorShift(state, 30u), ${literal(0xbf58476d1ce4e5b9n)});
  return xorShift(mul64(xorShift(z, 27u), ${literal(0x94d049bb133111ebn)}), 31u);
}

fn mix32(value: u32) -> u32 {
  var x = (value ^ (value >> 16u)) * 0x85ebca6bu;
  x = (x ^ (x >> 13u)) * 0xc2b2ae35u;
  return x ^ (x >> 16u);
}

fn bytesOf(event: vec2u) -> u32 {
  return 64u + (((event.y >> 11u) * 1437u) >> 21u);
}

// The least and greatest resident parents: equal if there is just one, and (NONE, 0) if there is none.
// Once they differ, no further route can matter, so the lane stops.
fn residentRange(event: vec2u) -> vec2u {
  let mask = job.classSize - 1u;
  var range = vec2u(NONE, 0u);
  var input = event.x;
  for (var route = 0u; (route < job.redundancy) & (range.x >= range.y); route++) {
    let draw = mix32(input);
    input += event.y | 1u;
    let cold = draw >= HOT_BELOW;
    let parent = (draw & mask) + select(0u, job.classSize, cold);
    let rank = select(job.multipliers.x, job.multipliers.y, cold) * parent + select(job.offsets.x, job.offsets.y, cold);
    range = select(range, vec2u(min(range.x, parent), max(range.y, parent)), (rank & mask) < job.residents);
  }
  return range;
}`;
