// Megiddo and Modha's ARC (2003), with the target p and its steps as real numbers. With sizes, lists are measured by them.
import type { Policy, PolicyContext } from '../policy.js';
import { NOWHERE, Queues } from '../structures/queues.js';

/** Resident entries seen once and more than once, and the ghosts of each. */
export const T1 = 1;
export const T2 = 2;
const B1 = 3;
const B2 = 4;

export class Arc implements Policy {
  protected readonly queues: Queues;
  protected readonly context: PolicyContext;
  #target = 0;

  constructor(context: PolicyContext) {
    this.context = context;
    this.queues = new Queues(context.sized);
  }

  protected static otherList(list: number): number {
    return list === T1 ? T2 : T1;
  }

  reserve(count: number): void {
    this.queues.reserve(count);
  }

  hit(id: number): void {
    if (this.queues.queueOf(id) === T2) this.queues.refresh(T2, id);
    else this.queues.moveTo(T2, id);
  }

  miss(id: number): void {
    const { queues } = this;
    const { weight } = queues;
    const ghost = queues.queueOf(id);
    if (ghost === NOWHERE) return;
    const step = Math.max(weight[ghost === B1 ? B2 : B1] / weight[ghost] || 0, 1) * queues.sizeOf(id) || 0;
    this.#target =
      ghost === B1 ? Math.min(this.#target + step, this.context.capacity) : Math.max(this.#target - step, 0);
  }

  evict(incoming: number): number {
    const { queues } = this;
    const once = queues.weight[T1];
    const overTarget =
      once > this.#target || (once === this.#target && incoming >= 0 && queues.queueOf(incoming) === B2);
    return this.retire(this.pick((overTarget && queues.countOf(T1) > 0) || queues.countOf(T2) === 0 ? T1 : T2));
  }

  admit(id: number, size: number): void {
    const { queues } = this;
    const { weight } = queues;
    const { capacity } = this.context;
    const returning = queues.queueOf(id) !== NOWHERE;
    if (returning) queues.remove(id);
    queues.push(returning ? T2 : T1, id, size);
    while (weight[T1] + weight[B1] > capacity && queues.countOf(B1) > 0) this.dropped(queues.remove(queues.oldest(B1)));
    while (weight[T1] + weight[T2] + weight[B1] + weight[B2] > 2 * capacity && queues.countOf(B2) > 0) {
      this.dropped(queues.remove(queues.oldest(B2)));
    }
  }

  remove(id: number): void {
    this.queues.remove(id);
  }

  remembers(id: number): boolean {
    return this.queues.queueOf(id) !== NOWHERE;
  }

  /** The victim within the list that ARC has chosen. */
  protected pick(list: number): number {
    return this.queues.oldest(list);
  }

  /** Makes a resident entry a ghost. */
  protected retire(id: number): number {
    this.queues.moveTo(this.queues.queueOf(id) === T1 ? B1 : B2, id);
    return id;
  }

  protected dropped(id: number): void {
    this.context.forget?.(id);
  }
}
