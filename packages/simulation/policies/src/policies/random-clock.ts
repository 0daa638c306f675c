// Ran-CLOCK(K) and Ran-SIEVE(K) differ only in an order that random probing never looks at, so they are one policy.
// With K = 0 it is RANDOM.
import { seededRandom } from '@servicecut/seeded-random';
import type { Policy, PolicyContext } from '../policy.js';
import { grown } from '../structures/arrays.js';
import { Bag } from '../structures/bag.js';

export class RandomClock implements Policy {
  readonly #residents = new Bag();
  readonly #random: () => number;
  readonly #k: number;
  readonly #probeCap: number;
  #counters = new Uint16Array(0);

  /** The probe numbered `probeCap` evicts whatever it finds. */
  constructor({ seed }: PolicyContext, k: number, probeCap: number) {
    this.#random = seededRandom(seed);
    this.#k = k;
    this.#probeCap = probeCap;
  }

  reserve(count: number): void {
    this.#residents.reserve(count);
    this.#counters = grown(this.#counters, count);
  }

  hit(id: number): void {
    if (this.#counters[id] < this.#k) this.#counters[id]++;
  }

  admit(id: number): void {
    this.#counters[id] = 0;
    this.#residents.add(id);
  }

  evict(): number {
    for (let probe = 1; ; probe++) {
      const id = this.#residents.draw(this.#random());
      if (this.#counters[id] === 0 || probe === this.#probeCap) return this.#residents.remove(id);
      this.#counters[id]--;
    }
  }

  remove(id: number): void {
    this.#residents.remove(id);
  }
}
