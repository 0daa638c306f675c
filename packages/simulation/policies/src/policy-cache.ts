import { badArgument, quote, ServicecutError } from '@servicecut/errors';
import { checkCallback, checkIterable } from '@servicecut/errors/internal';
import { createPolicy } from './context.js';
import type { Policy, PolicyContext, PolicyFactory } from './policy.js';
import { policyNamed } from './registry.js';
import { grown } from './structures/arrays.js';

const ABSENT = 0;
const RESIDENT = 1;
const PINNED = 2;
const MOST_IDS = 2 ** 30;

function refuseId(id: unknown): never {
  throw badArgument('id', `a whole number from 0, and below ${MOST_IDS}`, id, 'Number the keys in order of appearance');
}

function refuseSize(size: unknown): never {
  throw badArgument('size', 'a number that is not negative', size);
}

/**
 * Which ids are resident under a policy, within a capacity. It holds no values. Ids are small integers from 0.
 *
 * @example
 * ```js
 * import { PolicyCache } from '@servicecut/policies';
 *
 * const cache = new PolicyCache('sieve', { capacity: 2 });
 * console.log([0, 1, 0, 2].map((id) => cache.request(id))); // => [ false, false, true, false ]
 * console.log(cache.has(0), cache.has(1)); // => true false
 * ```
 */
export class PolicyCache {
  /** The total size of the resident entries, and of those among them that are pinned. */
  #used = 0;
  #pinned = 0;
  readonly #policy: Policy;
  readonly #capacity: number;
  readonly #onEvict: ((id: number) => void) | undefined;
  #state = new Uint8Array(0);
  #sizes: Float64Array | undefined;

  constructor(policy: string | PolicyFactory, context: PolicyContext & { readonly onEvict?: (id: number) => void }) {
    this.#policy = createPolicy(policyNamed(policy), context);
    checkCallback('onEvict', context.onEvict);
    this.#capacity = context.capacity;
    this.#onEvict = context.onEvict;
    if (context.sized) this.#sizes = new Float64Array(0);
  }

  /** The total size of the resident entries. */
  get used(): number {
    return this.#used;
  }

  has(id: number): boolean {
    return this.#state[id] > ABSENT;
  }

  /**
   * Requests an entry, and says whether that was a hit. A miss admits it, unless it is larger than the room that pins
   * leave. A hit never changes the stored size. `size` counts only if the cache is `sized`.
   */
  request(id: number, size = 1): boolean {
    if (this.touch(id)) return true;
    const weight = this.#sizes === undefined ? 1 : size;
    if (!(typeof weight === 'number' && weight >= 0)) refuseSize(size);
    if (weight > this.#capacity - this.#pinned) return false;
    this.#policy.miss?.(id);
    while (this.#used + weight > this.#capacity) this.#evict(id);
    this.#admit(id, weight);
    return false;
  }

  /** As {@link request}, but a miss changes nothing. */
  touch(id: number): boolean {
    if (id >= this.#state.length) this.#reserve(id);
    const state = this.#state[id];
    if (state === RESIDENT) this.#policy.hit(id);
    else if (state === undefined) refuseId(id);
    return state !== ABSENT;
  }

  /** Requests several entries of size 1, and only then evicts down to the capacity. */
  requestTogether(ids: Iterable<number>): void {
    checkIterable('ids', ids);
    for (const id of ids) {
      if (this.touch(id)) continue;
      this.#policy.miss?.(id);
      this.#admit(id, 1);
    }
    while (this.#used > this.#capacity) this.#evict(-1);
  }

  remove(id: number): boolean {
    if (!this.has(id)) return false;
    if (this.#state[id] === PINNED) this.#pinned -= this.#sizeOf(id);
    else this.#policy.remove(id);
    this.#state[id] = ABSENT;
    this.#used -= this.#sizeOf(id);
    return true;
  }

  /** Keeps a resident entry from eviction. Returns whether it is resident. */
  pin(id: number): boolean {
    if (this.#state[id] === RESIDENT) {
      this.#policy.remove(id);
      this.#state[id] = PINNED;
      this.#pinned += this.#sizeOf(id);
    }
    return this.has(id);
  }

  /** Gives a pinned entry back to the policy, as a new one. */
  unpin(id: number): void {
    if (this.#state[id] !== PINNED) return;
    this.remove(id);
    this.#policy.miss?.(id);
    this.#admit(id, this.#sizeOf(id));
  }

  #sizeOf(id: number): number {
    return this.#sizes === undefined ? 1 : this.#sizes[id];
  }

  #reserve(id: number): void {
    if (!(Number.isInteger(id) && id < MOST_IDS)) refuseId(id);
    this.#state = grown(this.#state, id + 1);
    this.#sizes &&= grown(this.#sizes, this.#state.length);
    this.#policy.reserve?.(this.#state.length);
  }

  #admit(id: number, size: number): void {
    if (this.#sizes !== undefined) this.#sizes[id] = size;
    this.#state[id] = RESIDENT;
    this.#used += size;
    this.#policy.admit(id, size);
  }

  #evict(incoming: number): void {
    const victim = this.#policy.evict(incoming);
    if (this.#state[victim] !== RESIDENT)
      throw new ServicecutError('bad-argument', `the policy chose ${quote(victim)}, which it does not hold`);
    this.#state[victim] = ABSENT;
    this.#used -= this.#sizeOf(victim);
    this.#onEvict?.(victim);
  }
}
