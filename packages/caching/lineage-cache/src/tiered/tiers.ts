// What the parts of a tiered cache share.
import type { Lineage } from '../lineage.js';
import type { EntryOptions } from '../options.js';
import type { Breaker } from './breaker.js';
import type { FastTier } from './fast-tier.js';
import type { Order } from './order.js';
import { lifeOf, type SlowTier } from './slow-tier.js';
import type { Witness } from './witness.js';

export interface Tiers<Value> {
  readonly lineage: Lineage<Value>;
  readonly fast: FastTier<Value>;
  readonly slow: SlowTier<Value>;
  readonly breaker: Breaker;
  readonly order: Order;
  readonly witness: Witness;
}

/** The longest that the store would keep an entry with these options. */
export function longestLife<Value>({ lineage, witness }: Tiers<Value>, options?: EntryOptions): number {
  const life = lifeOf(options?.ttl ?? lineage.options.ttl ?? Number.POSITIVE_INFINITY, lineage.graceOf(options));
  witness.cover(life);
  return life;
}
