// Native baseline for the stream accumulator (docs/reference/stream.md), one thread.
//   gcc -O3 -march=native -mprefer-vector-width=256 accumulate.c -o accumulate    (or 512)
//   ./accumulate plain|staged BLOCKS REDUNDANCY RESIDENT_FRACTION SEED PACKETS
// "plain" is the direct loop. "staged" computes a batch without branches, so the compiler
// vectorises it, and then scatters.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

typedef uint32_t u32;
typedef uint64_t u64;
#define GAMMA 0x9E3779B97F4A7C15ull
#define HOT_BELOW 3865470566u
#define NONE 0xFFFFFFFFu
#define BATCH 1024

typedef struct { u64 seed; u32 half, residents, redundancy, mul[2], add[2]; } Scenario;
typedef struct { u64 bytes, none, one, xor, sum; struct { u64 packets, bytes; } *impact; } Summary;

static inline u64 mix64(u64 z) {
  z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9ull;
  z = (z ^ z >> 27) * 0x94D049BB133111EBull;
  return z ^ z >> 31;
}
static inline u32 mix32(u32 x) {
  x = (x ^ x >> 16) * 0x85EBCA6Bu;
  x = (x ^ x >> 13) * 0xC2B2AE35u;
  return x ^ x >> 16;
}
static inline u32 packet_bytes(u32 hi) { return 64 + ((hi >> 11) * 1437 >> 21); }

static void plain(Scenario s, u64 begin, u64 end, Summary *out) {
  Summary t = *out;
  for (u64 i = begin; i < end; i++) {
    u64 event = mix64(s.seed + (i + 1) * GAMMA);
    u32 lo = event, hi = event >> 32, size = packet_bytes(hi), sole = NONE, many = 0;
    for (u32 j = 0; j < s.redundancy; j++) {
      u32 u = mix32(lo + j * (hi | 1)), cold = u >= HOT_BELOW, x = u & (s.half - 1);
      if (((s.mul[cold] * x + s.add[cold]) & (s.half - 1)) >= s.residents) continue;
      u32 block = cold * s.half + x;
      if (sole == NONE) sole = block;
      else if (sole != block) { many = 1; break; }
    }
    t.bytes += size, t.xor ^= event, t.sum += event;
    if (sole == NONE) t.none++;
    else if (!many) t.one++, t.impact[sole].packets++, t.impact[sole].bytes += size;
  }
  *out = t;
}

static void staged(Scenario s, u64 begin, u64 end, Summary *out) {
  Summary t = *out;
  u32 draw[BATCH], step[BATCH], size[BATCH], least[BATCH], most[BATCH], keep[BATCH];
  for (; begin + BATCH <= end; begin += BATCH) {
    u64 state = s.seed + begin * GAMMA;
    u32 bytes = 0, none = 0, one = 0;
    for (int i = 0; i < BATCH; i++) {
      u64 event = mix64(state += GAMMA);
      t.xor ^= event, t.sum += event;
      draw[i] = event, step[i] = event >> 32 | 1;
      bytes += size[i] = packet_bytes(event >> 32);
      least[i] = NONE, most[i] = 0;
    }
    for (u32 j = 0; j < s.redundancy; j++)
      for (int i = 0; i < BATCH; i++) {
        u32 u = mix32(draw[i]), cold = -(u32)(u >= HOT_BELOW), x = u & (s.half - 1);
        u32 mul = s.mul[0] ^ (cold & (s.mul[0] ^ s.mul[1])), add = s.add[0] ^ (cold & (s.add[0] ^ s.add[1]));
        u32 live = -(u32)(((mul * x + add) & (s.half - 1)) < s.residents), block = x | (cold & s.half);
        u32 low = block | ~live, high = block & live;
        least[i] = low < least[i] ? low : least[i], most[i] = high > most[i] ? high : most[i];
        draw[i] += step[i];
      }
    for (int i = 0; i < BATCH; i++) none += least[i] == NONE;
    for (int i = 0; i < BATCH; i++) keep[one] = i, one += least[i] == most[i];
    for (u32 k = 0; k < one; k++) t.impact[most[keep[k]]].packets++, t.impact[most[keep[k]]].bytes += size[keep[k]];
    t.bytes += bytes, t.none += none, t.one += one;
  }
  *out = t;
  plain(s, begin, end, out);
}

int main(int argc, char **argv) {
  if (argc != 7) return fputs("usage: accumulate plain|staged BLOCKS REDUNDANCY FRACTION SEED PACKETS\n", stderr), 2;
  u32 blocks = atoi(argv[2]);
  u64 packets = strtoull(argv[6], 0, 10);
  Scenario s = {.seed = strtoull(argv[5], 0, 10), .half = blocks / 2, .redundancy = atoi(argv[3])};
  s.residents = (u32)(atof(argv[4]) * s.half + 0.5);
  for (int c = 0; c < 2; c++) {
    u64 word = mix64(s.seed - (c + 1) * GAMMA);
    s.mul[c] = word | 1, s.add[c] = word >> 32;
  }
  Summary t = {.impact = calloc(blocks, sizeof *t.impact)};
  struct timespec from, to;
  clock_gettime(CLOCK_MONOTONIC, &from);
  (strcmp(argv[1], "plain") ? staged : plain)(s, 0, packets, &t);
  clock_gettime(CLOCK_MONOTONIC, &to);
  u64 one_bytes = 0, checksum = 0;
  for (u32 b = 0; b < blocks; b++) one_bytes += t.impact[b].bytes, checksum += t.impact[b].packets * (b + 1);
  printf("{\"packets\":\"%lu\",\"bytes\":\"%lu\",\"zeroParents\":\"%lu\",\"oneParent\":\"%lu\",\"manyParents\":\"%lu\","
         "\"oneParentBytes\":\"%lu\",\"fingerprintXor\":\"%016lx\",\"fingerprintSum\":\"%016lx\","
         "\"impactChecksum\":\"%lu\",\"seconds\":%.6f}\n",
         packets, t.bytes, t.none, t.one, packets - t.none - t.one, one_bytes, t.xor, t.sum, checksum,
         to.tv_sec - from.tv_sec + (to.tv_nsec - from.tv_nsec) / 1e9);
}
