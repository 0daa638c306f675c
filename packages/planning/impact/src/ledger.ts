import type { BlockSets } from './block-sets.js';

/** Weight charged to whole sets, to be handed down to their blocks in one pass. */
export class Ledger {
  weight: Float64Array;
  guarded: Uint8Array;

  constructor(capacity: number) {
    this.weight = new Float64Array(capacity);
    this.guarded = new Uint8Array(capacity);
  }

  charge(set: number, weight: number, guarded: number): void {
    if (set >= this.weight.length) this.reserve(2 * set);
    this.weight[set] += weight;
    if (guarded === 1) this.guarded[set] = 1;
  }

  reserve(capacity: number): void {
    const { weight, guarded } = this;
    this.weight = new Float64Array(capacity);
    this.guarded = new Uint8Array(capacity);
    this.weight.set(weight);
    this.guarded.set(guarded);
  }

  handDown(sets: BlockSets): void {
    const { weight, guarded } = this;
    for (let set = Math.min(sets.count, weight.length) - 1; set >= sets.firstUnion; set--) {
      if (weight[set] === 0 && guarded[set] === 0) continue;
      this.charge(sets.low(set), weight[set], guarded[set]);
      this.charge(sets.high(set), weight[set], guarded[set]);
    }
  }
}
