// W-TinyLFU (Einziger, Friedman and Manes, 2017): an LRU window of 1%, and a segmented LRU that admits by frequency.
// Counts are exact rather than sketched, so that no result depends on how keys happen to hash.
import type { Policy, PolicyContext } from '../policy.js';
import { NOWHERE, Queues } from '../structures/queues.js';

const WINDOW = 1;
const PROBATION = 2;
const PROTECTED = 3;
/** Not resident, but still counted. */
const HISTORY = 4;
const MOST_COUNT = 15;
/** Counts are halved after this many requests for each resident entry, which also bounds the history. */
const SAMPLE_FACTOR = 10;

export class WindowTinyLfu implements Policy {
  readonly #queues: Queues;
  readonly #context: PolicyContext;
  readonly #windowShare: number;
  readonly #protectedShare: number;
  #requests = 0;

  constructor(context: PolicyContext) {
    this.#queues = new Queues(context.sized);
    this.#context = context;
    this.#windowShare = Math.max(1, Math.floor(context.capacity / 100));
    this.#protectedShare = Math.floor(0.8 * (context.capacity - this.#windowShare));
  }

  reserve(count: number): void {
    this.#queues.reserve(count);
  }

  hit(id: number): void {
    const queues = this.#queues;
    queues.moveTo(queues.queueOf(id) === WINDOW ? WINDOW : PROTECTED, id);
    while (queues.weight[PROTECTED] > Math.max(0, this.#protectedShare))
      queues.moveTo(PROBATION, queues.oldest(PROTECTED));
    this.#count(id);
  }

  admit(id: number, size: number): void {
    const queues = this.#queues;
    const count = queues.queueOf(id) === NOWHERE ? 0 : queues.counterOf(queues.remove(id));
    queues.push(WINDOW, id, size);
    queues.setCounter(id, count);
    while (queues.weight[WINDOW] > this.#windowShare && queues.countOf(WINDOW) > 1)
      queues.moveTo(PROBATION, queues.oldest(WINDOW));
    this.#count(id);
  }

  evict(): number {
    const queues = this.#queues;
    const incumbent = queues.oldest(queues.countOf(PROBATION) > 0 ? PROBATION : PROTECTED);
    const candidate = queues.oldest(WINDOW);
    const contested =
      candidate >= 0 && (incumbent < 0 || queues.weight[WINDOW] + queues.sizeOf(candidate) > this.#windowShare);
    const admitted = !contested || (incumbent >= 0 && queues.counterOf(candidate) > queues.counterOf(incumbent));
    if (contested && admitted) queues.moveTo(PROBATION, candidate);
    const victim = admitted ? incumbent : candidate;
    queues.moveTo(HISTORY, victim);
    return victim;
  }

  remove(id: number): void {
    this.#queues.remove(id);
  }

  remembers(id: number): boolean {
    return this.#queues.queueOf(id) === HISTORY;
  }

  #count(id: number): void {
    const queues = this.#queues;
    const { capacity, sized, forget } = this.#context;
    queues.bump(id, MOST_COUNT);
    const entries = sized ? queues.countOf(WINDOW) + queues.countOf(PROBATION) + queues.countOf(PROTECTED) : capacity;
    if (++this.#requests < SAMPLE_FACTOR * entries) return;
    this.#requests = 0;
    for (let queue = WINDOW; queue <= HISTORY; queue++) {
      for (let each = queues.oldest(queue), next = 0; each >= 0; each = next) {
        next = queues.newerThan(each);
        queues.setCounter(each, queues.counterOf(each) >> 1);
        if (queue !== HISTORY || queues.counterOf(each) > 0) continue;
        queues.remove(each);
        forget?.(each);
      }
    }
  }
}
