// Policies that know nothing of chains, put to work on them.
import { quote, ServicecutError } from '@servicecut/errors';
import { type Policy, PolicyCache, type PolicyContext, type PolicyFactory, policyNamed } from '@servicecut/policies';
import { Arc, createPolicy, grown } from '@servicecut/policies/internal';
import { type CacheSettings, leadingRun, type PrefixCache } from './prefix-cache.js';

/** Touches each chain from first to last, or from last to first as vLLM frees it, and then evicts. */
export function touchingCache(
  policy: string | PolicyFactory,
  { capacity, serving, seed }: CacheSettings,
  tailFirst = false,
): PrefixCache {
  const cache = new PolicyCache(policy, { capacity, seed });
  return {
    has: (block) => cache.has(block),
    hitsOf: (chain) => leadingRun(cache, chain),
    serve(chain) {
      const kept = serving ? chain.subarray(0, capacity) : chain;
      cache.requestTogether(tailFirst ? kept.toReversed() : kept);
    },
  };
}

/** The running request is at the new end of ARC's two lists. If it fills the chosen list, the other gives the victim. */
class ServingArc extends Arc {
  readonly #isRunning: (block: number) => boolean;

  constructor(context: PolicyContext, isRunning: (block: number) => boolean) {
    super(context);
    this.#isRunning = isRunning;
  }

  protected override pick(list: number): number {
    const oldest = super.pick(list);
    return this.#isRunning(oldest) ? super.pick(Arc.otherList(list)) : oldest;
  }
}

/** Which blocks belong to the request in hand. */
class Running {
  #stamps = new Int32Array(0);
  #stamp = 0;

  start(chain: Int32Array): void {
    this.#stamp++;
    // A block's number is above its parent's.
    if (chain.length > 0) this.#stamps = grown(this.#stamps, chain[chain.length - 1] + 1);
    for (let at = 0; at < chain.length; at++) this.#stamps[chain[at]] = this.#stamp;
  }

  readonly has = (block: number): boolean => this.#stamps[block] === this.#stamp;
}

export function arcCache(settings: CacheSettings, tailFirst: boolean): PrefixCache {
  if (!settings.serving) return touchingCache('arc', settings, tailFirst);
  const running = new Running();
  const cache = touchingCache((context) => new ServingArc(context, running.has), settings, tailFirst);
  return {
    ...cache,
    serve(chain, request) {
      running.start(chain.subarray(0, settings.capacity));
      cache.serve(chain, request);
    },
  };
}

/**
 * Any policy, as an engine would run it: touch what is resident, make room, and admit the rest. If the policy gives up a
 * block of the running request, that block is admitted again as new.
 */
export class ServingCache implements PrefixCache {
  readonly #policy: Policy;
  readonly #capacity: number;
  readonly #running = new Running();
  #isResident = new Uint8Array(0);
  #used = 0;

  constructor(policy: string | PolicyFactory, { capacity, seed }: CacheSettings) {
    this.#policy = createPolicy(policyNamed(policy), { capacity, seed });
    this.#capacity = capacity;
  }

  has(block: number): boolean {
    return this.#isResident[block] === 1;
  }

  hitsOf(chain: Int32Array): number {
    return leadingRun(this, chain);
  }

  serve(whole: Int32Array): void {
    const chain = whole.subarray(0, this.#capacity);
    const policy = this.#policy;
    if (chain.length > 0 && chain[chain.length - 1] >= this.#isResident.length) {
      this.#isResident = grown(this.#isResident, chain[chain.length - 1] + 1);
      policy.reserve?.(this.#isResident.length);
    }
    this.#running.start(chain);
    for (const block of chain) {
      if (this.has(block)) policy.hit(block);
      else this.#used++;
    }
    while (this.#used > this.#capacity) {
      const victim = policy.evict(-1);
      if (!this.has(victim))
        throw new ServicecutError('bad-argument', `the policy chose ${quote(victim)}, which it does not hold`);
      this.#isResident[victim] = 0;
      if (!this.#running.has(victim)) this.#used--;
    }
    for (const block of chain) {
      if (this.has(block)) continue;
      policy.miss?.(block);
      policy.admit(block, 1);
      this.#isResident[block] = 1;
    }
  }
}
