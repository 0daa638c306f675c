import { ServicecutError } from '@servicecut/errors';
import { encode } from './message.js';
import type { Tombstone } from './transport.js';

/** Room for a million long keys, yet under Redis's 512 MB for one value at three bytes a character. */
const MOST_CHARACTERS = 2 ** 27;
/** A batch holds up Redis's one thread, so it stays short. A single larger message goes alone. */
const BATCH_MESSAGES = 500;
const BATCH_CHARACTERS = 2 ** 20;

export interface Outgoing {
  readonly version: number;
  readonly text: string;
}

interface Flush {
  readonly version: number;
  resolve(): void;
  reject(error: ServicecutError): void;
}

function encodeIfPossible(tombstone: Tombstone): string | undefined {
  try {
    return encode(tombstone);
  } catch {
    // Past the engine's longest string, and so past our own limit too.
    return undefined;
  }
}

/** One writer's messages, in order, until the transport acknowledges them. */
export class Outbox {
  readonly #limit: number;
  #queue: Outgoing[] = [];
  #characters = 0;
  #flushes: Flush[] = [];
  #failure: ServicecutError | undefined;

  constructor(limit: number) {
    this.#limit = limit;
  }

  get empty(): boolean {
    return this.#queue.length === 0;
  }

  /** Returns false on overflow, when one tombstone for every key takes the place of all that was waiting. */
  push(tombstone: Tombstone): boolean {
    let text = encodeIfPossible(tombstone) ?? '';
    const fits = text !== '' && this.#queue.length < this.#limit && this.#characters + text.length <= MOST_CHARACTERS;
    if (!fits) {
      // This version has never been sent, so nobody can take the reset for a duplicate.
      text = encode({ ...tombstone, keys: null });
      this.#queue = [];
      this.#characters = 0;
    }
    this.#queue.push({ version: tombstone.version, text });
    this.#characters += text.length;
    return fits;
  }

  /** The oldest messages. They stay here until acknowledged. */
  batch(): Outgoing[] {
    let count = 0;
    for (let size = 0; count < Math.min(this.#queue.length, BATCH_MESSAGES) && size < BATCH_CHARACTERS; count++) {
      size += this.#queue[count].text.length;
    }
    return this.#queue.slice(0, count);
  }

  /** By version, since an overflow may have replaced the batch while it was on its way. */
  acknowledge(version: number): void {
    for (const { text } of takeThrough(this.#queue, version)) this.#characters -= text.length;
    for (const flush of takeThrough(this.#flushes, version)) flush.resolve();
  }

  flush(): Promise<void> {
    const last = this.#queue.at(-1);
    if (!last) return Promise.resolve();
    if (this.#failure) return Promise.reject(this.#failure);
    return new Promise((resolve, reject) => this.#flushes.push({ version: last.version, resolve, reject }));
  }

  /** Fails the flushes that are waiting. Their messages stay, to be sent if the fault is mended. */
  disappoint(error: ServicecutError): void {
    for (const flush of this.#flushes.splice(0)) flush.reject(error);
  }

  /** Nothing more will be sent. Returns the error that flushes now get. */
  abandon(cause?: ServicecutError): ServicecutError {
    this.#failure ??= new ServicecutError('unavailable', 'the replica stopped with invalidations unsent', {
      fix: 'Other replicas may be stale; await flush() before close()',
      cause,
    });
    this.disappoint(this.#failure);
    return this.#failure;
  }
}

function takeThrough<Item extends { readonly version: number }>(items: Item[], version: number): Item[] {
  const kept = items.findIndex((item) => item.version > version);
  return items.splice(0, kept < 0 ? items.length : kept);
}
