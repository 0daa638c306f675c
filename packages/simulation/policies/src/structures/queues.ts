import { grown } from './arrays.js';

/** Queues are numbered from 1, so that 0 can mean "in none". */
export const NOWHERE = 0;
const QUEUE_BITS = 4;
const QUEUE_MASK = (1 << QUEUE_BITS) - 1;
export const MOST_QUEUES = QUEUE_MASK;

// A record is three words, so that a step along a queue touches one cache line. The first records are the queues' own
// heads, which makes each queue a ring and spares every operation its special cases.
const NEWER = 0;
const OLDER = 1;
const STATE = 2;
const WORDS = 3;
const FIRST_RECORD = WORDS * (MOST_QUEUES + 1);

/** Doubly linked queues of ids, from oldest to newest. An id is in one at most, and has a small counter. */
export class Queues {
  /** The total size in each queue. */
  readonly weight: Float64Array = new Float64Array(MOST_QUEUES + 1);
  readonly #count = new Int32Array(MOST_QUEUES + 1);
  #records = new Int32Array(FIRST_RECORD);
  #sizes: Float64Array | undefined;

  constructor(sized = false) {
    if (sized) this.#sizes = new Float64Array(0);
    for (let head = 0; head < FIRST_RECORD; head += WORDS) this.#records.fill(head, head, head + STATE);
  }

  reserve(count: number): void {
    this.#records = grown(this.#records, FIRST_RECORD + WORDS * count);
    this.#sizes &&= grown(this.#sizes, count);
  }

  queueOf(id: number): number {
    return this.#records[FIRST_RECORD + WORDS * id + STATE] & QUEUE_MASK;
  }

  counterOf(id: number): number {
    return this.#records[FIRST_RECORD + WORDS * id + STATE] >> QUEUE_BITS;
  }

  setCounter(id: number, counter: number): void {
    const at = FIRST_RECORD + WORDS * id + STATE;
    this.#records[at] = (counter << QUEUE_BITS) | (this.#records[at] & QUEUE_MASK);
  }

  /** Adds 1 to the counter, up to `most`. */
  bump(id: number, most: number): void {
    const at = FIRST_RECORD + WORDS * id + STATE;
    if (this.#records[at] >> QUEUE_BITS < most) this.#records[at] += 1 << QUEUE_BITS;
  }

  sizeOf(id: number): number {
    return this.#sizes === undefined ? 1 : this.#sizes[id];
  }

  countOf(queue: number): number {
    return this.#count[queue];
  }

  /** Negative if the queue is empty; and likewise for the other three ways to an id. */
  oldest(queue: number): number {
    return idAt(this.#records[WORDS * queue + NEWER]);
  }

  newest(queue: number): number {
    return idAt(this.#records[WORDS * queue + OLDER]);
  }

  newerThan(id: number): number {
    return idAt(this.#records[FIRST_RECORD + WORDS * id + NEWER]);
  }

  olderThan(id: number): number {
    return idAt(this.#records[FIRST_RECORD + WORDS * id + OLDER]);
  }

  /** Adds an id that is in no queue as the newest, with its counter at 0. */
  push(queue: number, id: number, size: number): void {
    if (this.#sizes !== undefined) this.#sizes[id] = size;
    this.#records[FIRST_RECORD + WORDS * id + STATE] = 0;
    this.#enter(queue, id, this.#records[WORDS * queue + OLDER]);
  }

  /** Makes an id the newest of a queue, from wherever it is. It keeps its counter. */
  moveTo(queue: number, id: number): void {
    this.remove(id);
    this.#enter(queue, id, this.#records[WORDS * queue + OLDER]);
  }

  /** Puts an id just newer than another, or with -1 makes it the oldest. */
  moveAfter(queue: number, id: number, other: number): void {
    this.remove(id);
    this.#enter(queue, id, other < 0 ? WORDS * queue : FIRST_RECORD + WORDS * other);
  }

  /** {@link moveTo} for an id that is in that queue already. */
  refresh(queue: number, id: number): void {
    const record = FIRST_RECORD + WORDS * id;
    this.#unlink(record);
    this.#link(record, this.#records[WORDS * queue + OLDER]);
  }

  remove(id: number): number {
    const record = FIRST_RECORD + WORDS * id;
    const queue = this.#records[record + STATE] & QUEUE_MASK;
    this.#unlink(record);
    this.#records[record + STATE] -= queue;
    this.#count[queue]--;
    this.weight[queue] -= this.sizeOf(id);
    return id;
  }

  #enter(queue: number, id: number, older: number): void {
    const record = FIRST_RECORD + WORDS * id;
    this.#link(record, older);
    this.#records[record + STATE] += queue;
    this.#count[queue]++;
    this.weight[queue] += this.sizeOf(id);
  }

  #link(record: number, older: number): void {
    const records = this.#records;
    const newer = records[older + NEWER];
    records[record + NEWER] = newer;
    records[record + OLDER] = older;
    records[older + NEWER] = record;
    records[newer + OLDER] = record;
  }

  #unlink(record: number): void {
    const records = this.#records;
    const newer = records[record + NEWER];
    const older = records[record + OLDER];
    records[older + NEWER] = newer;
    records[newer + OLDER] = older;
  }
}

function idAt(record: number): number {
  return ((record - FIRST_RECORD) / WORDS) | 0;
}
