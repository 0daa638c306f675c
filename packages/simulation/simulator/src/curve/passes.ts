// The ways to follow a trace: all of its keys, the most recent of them, or a sample. The last two hold a fixed number.
import { grown } from '@servicecut/policies/internal';
import { MISS, type ReplayRules, RuledStore } from '../rules.js';
import type { TraceBatch } from '../trace.js';
import { Depths, type Scale } from './depths.js';
import { KeySlots } from './key-slots.js';
import { RecencyStack } from './stack.js';

export interface PassSettings extends ReplayRules {
  readonly isSized: boolean;
  readonly scale: Scale;
}

/** Follows every key. */
export class Pass {
  readonly requests: Depths;
  readonly bytes: Depths;
  readonly rules: RuledStore;
  /** The share of the keys that are followed. */
  rate = 1;
  protected readonly stack: RecencyStack;
  readonly #isSized: boolean;
  #seen = new Uint8Array(0);

  constructor(settings: PassSettings) {
    this.#isSized = settings.isSized;
    this.requests = new Depths(settings.scale);
    this.bytes = new Depths(settings.scale);
    this.stack = new RecencyStack(settings.isSized);
    this.rules = new RuledStore(this.stack, settings.isSized, settings);
  }

  get keys(): number {
    return this.#seen.reduce((count, isSeen) => count + isSeen, 0);
  }

  add(id: number, batch: TraceBatch, at: number, isCounted: boolean): void {
    const depth = this.rules.apply(id, batch, at) / this.rate;
    if (depth === MISS) {
      this.#seen = grown(this.#seen, id + 1);
      this.#seen[id] = 1;
    }
    if (!isCounted) return;
    this.requests.add(depth, 1 / this.rate);
    if (this.#isSized && batch.sizes) this.bytes.add(depth, batch.sizes[at] / this.rate);
  }
}

/** Follows the most recent keys, which decide everything in a small cache. Keys are hashes from 0 up to 1. */
export class RecentPass extends Pass {
  /** It is right at capacities below this. */
  reach: number = Number.POSITIVE_INFINITY;
  readonly #slots: KeySlots;

  constructor(settings: PassSettings, mostKeys: number) {
    super(settings);
    this.#slots = new KeySlots(mostKeys);
  }

  override add(hash: number, batch: TraceBatch, at: number, isCounted: boolean): void {
    const slots = this.#slots;
    if (slots.isFull) {
      this.stack.keepNewest(slots.size >> 1);
      this.reach = Math.min(this.reach, this.stack.weight);
      for (const slot of slots.release((each) => !this.stack.has(each))) this.rules.forget(slot);
    }
    super.add(slots.slotOf(hash), batch, at, isCounted);
  }
}

/** Each time the sample is full, the rate falls to this share. */
const THINNING = 7 / 8;

/** SHARDS (Waldspurger et al., FAST 2015): follows the keys whose hashes are below a rate, which falls as keys come. */
export class SampledPass extends Pass {
  readonly #slots: KeySlots;

  constructor(settings: PassSettings, mostKeys: number) {
    super(settings);
    this.#slots = new KeySlots(mostKeys);
  }

  override get keys(): number {
    return Math.round(this.#slots.size / this.rate);
  }

  override add(hash: number, batch: TraceBatch, at: number, isCounted: boolean): void {
    const slots = this.#slots;
    while (hash < this.rate && slots.isFull) {
      this.rate *= THINNING;
      this.stack.rebuild((slot) => slots.hashOf(slot) < this.rate, THINNING);
      for (const slot of slots.release((each) => slots.hashOf(each) >= this.rate)) this.rules.forget(slot);
    }
    if (hash < this.rate) super.add(slots.slotOf(hash), batch, at, isCounted);
  }
}
