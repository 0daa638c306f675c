import type { Redis } from 'ioredis';
import { Connection, type Dial } from './connection.js';

/** So that a busy writer does not dial a dead server at every write. */
const REST_MS = 100;

/** A server that is asked one question over and over. No answer is older than the call that gets it. */
export class Witness<Answer> {
  readonly #connection = new Connection();
  readonly #dial: Dial;
  readonly #question: (client: Redis) => Promise<Answer>;
  #idle: Promise<unknown> = Promise.resolve();
  #next: Promise<Answer> | undefined;
  #closed = false;

  constructor(dial: Dial, question: (client: Redis) => Promise<Answer>) {
    this.#dial = dial;
    this.#question = question;
  }

  /** Calls that come while a question is on the line share the next one. */
  ask(): Promise<Answer> {
    this.#next ??= this.#idle.then(() => {
      this.#next = undefined;
      if (this.#closed) throw new Error('the connection was closed');
      const answer = this.#connection.run(this.#dial, this.#question);
      this.#idle = answer.catch(() => this.#closed || new Promise((resolve) => setTimeout(resolve, REST_MS)));
      return answer;
    });
    return this.#next;
  }

  close(): void {
    this.#closed = true;
    this.#connection.drop();
  }
}
