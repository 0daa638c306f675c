// The native baseline for `trace`: LRU without a list over an oracleGeneral file, tuned for the suite's own trace. The
// table never grows, no bytes are counted, and nothing is checked. Usage: lru FILE CAPACITY
#include <fcntl.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { RECORD = 24, SLOT_BITS = 21, MOST_REQUESTS = 1 << 25, AHEAD = 16 };

static struct slot { uint64_t key; uint32_t last; } table[1 << SLOT_BITS];
static uint64_t superseded[MOST_REQUESTS / 64];
static char buffer[RECORD << 14];

static uint64_t key_of(long record) {
  uint64_t key;
  memcpy(&key, buffer + RECORD * record + 4, sizeof key);
  return key;
}

static uint32_t home_of(uint64_t key) { return key * 0x9e3779b97f4a7c15u >> (64 - SLOT_BITS); }

int main(int count, char **args) {
  if (count != 3) return 2;
  int file = open(args[1], O_RDONLY);
  uint32_t capacity = atoi(args[2]), now = 1, horizon = 1, misses = 0;
  for (long records; (records = read(file, buffer, sizeof buffer) / RECORD) > 0;) {
    for (long at = 0; at < records; at++) {
      if (at + AHEAD < records) __builtin_prefetch(table + home_of(key_of(at + AHEAD)));
      uint64_t key = key_of(at);
      uint32_t place = home_of(key);
      while (table[place].last && table[place].key != key) place = (place + 1) % (1 << SLOT_BITS);
      uint32_t was = table[place].last;
      table[place] = (struct slot){key, now++};
      if (was >= horizon) superseded[was / 64] |= 1ull << was % 64;
      else if (++misses > capacity) {
        uint64_t bits = ~superseded[horizon / 64] >> horizon % 64;
        while (!bits) horizon = (horizon | 63) + 1, bits = ~superseded[horizon / 64];
        horizon += __builtin_ctzll(bits) + 1;
      }
    }
  }
  printf("%u\n", misses);
}
