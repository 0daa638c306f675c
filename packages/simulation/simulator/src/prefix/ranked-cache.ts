import { IdHeap } from '@servicecut/policies/internal';
import type { PrefixCache } from './prefix-cache.js';

/**
 * Evicts the block of least worth, and the deepest among equals. No block may be worth more than its parent, and so
 * none outlives its parent.
 */
export class RankedCache implements PrefixCache {
  worthOf: (block: number) => number;
  readonly #heap = new IdHeap();
  readonly #capacity: number;
  readonly #depthOf: (block: number) => number;

  constructor(capacity: number, depthOf: (block: number) => number, worthOf: (block: number) => number) {
    this.#capacity = capacity;
    this.#depthOf = depthOf;
    this.worthOf = worthOf;
  }

  has(block: number): boolean {
    return this.#heap.has(block);
  }

  serve(chain: Int32Array): void {
    const heap = this.#heap;
    for (const block of chain) {
      heap.reserve(block + 1);
      this.#rank(block);
    }
    while (heap.size > this.#capacity) heap.remove(heap.top);
  }

  /** Ranks every resident again, after `worthOf` has changed. */
  rerank(): void {
    for (const block of this.#heap.ids().slice()) this.#rank(block);
  }

  #rank(block: number): void {
    this.#heap.set(block, -this.worthOf(block), this.#depthOf(block));
  }
}
