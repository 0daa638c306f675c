import { IdHeap } from '@servicecut/policies/internal';
import { BlockMap } from './block-map.js';
import type { Stretch } from './stretch.js';

/**
 * The resident stretches, by worth. Evicting a block would cut off every resident block after it, so a stretch whose last
 * block has a resident child waits aside until that child is gone.
 */
export class Candidates {
  readonly #worthOf: (stretch: Stretch) => number;
  readonly #heap = new IdHeap();
  readonly #byTicket: (Stretch | undefined)[] = [];
  readonly #freeTickets: number[] = [];
  /** For a block, how many resident stretches start right after it, and the stretch that waits for those. */
  readonly #children = new BlockMap<{ count: number; waiting: Stretch | undefined }>();

  constructor(worthOf: (stretch: Stretch) => number) {
    this.#worthOf = worthOf;
  }

  /** The one of least worth, and the oldest among equals. */
  get cheapest(): Stretch | undefined {
    return this.#heap.size > 0 ? this.#byTicket[this.#heap.top] : undefined;
  }

  /** Offers a stretch for eviction, now or once nothing follows it. */
  offer(stretch: Stretch): void {
    const children = this.#children.get(stretch.blocks[stretch.residentEnd - 1]);
    if (children) {
      this.withdraw(stretch);
      children.waiting = stretch;
    } else if (stretch.ticket < 0) {
      stretch.ticket = this.#freeTickets.pop() ?? this.#byTicket.length;
      this.#byTicket[stretch.ticket] = stretch;
      this.#heap.reserve(stretch.ticket + 1);
      this.reprice(stretch);
    }
  }

  readonly reprice = (stretch: Stretch): void => {
    if (stretch.ticket >= 0) this.#heap.set(stretch.ticket, -this.#worthOf(stretch), -stretch.request);
  };

  withdraw(stretch: Stretch): void {
    if (stretch.ticket < 0) return;
    this.#heap.remove(stretch.ticket);
    this.#byTicket[stretch.ticket] = undefined;
    this.#freeTickets.push(stretch.ticket);
    stretch.ticket = -1;
  }

  hasChildren(block: number): boolean {
    return this.#children.has(block);
  }

  /** A resident stretch now starts right after this block. */
  attach(parent: number): void {
    const children = this.#children.get(parent);
    if (children) children.count++;
    else this.#children.set(parent, { count: 1, waiting: undefined });
  }

  detach(parent: number): void {
    const children = this.#children.get(parent);
    if (!children || --children.count > 0) return;
    this.#children.delete(parent);
    if (children.waiting && children.waiting.resident > 0) this.offer(children.waiting);
  }
}
