import type { ServicecutError } from '@servicecut/errors';
import { type Moment, now } from '../lease.js';
import { Connection, type Dial } from './connection.js';
import { type Answer, exchange, type Question } from './exchange.js';
import { failure, Refusal } from './failure.js';
import { identify } from './identity.js';
import { checkPermissions } from './permissions.js';
import type { Route } from './route.js';

/** A low guess at the speed of the line, to allow time for a large message. */
const CHARACTERS_PER_MS = 5_000;
/** How often to ask whether a primary that is slow to answer has been replaced. */
const DOUBT_MS = 1_000;

export interface Confirmed extends Answer {
  /** A moment at which the server was the primary, no later than the question. */
  readonly asOf: Moment;
}

/** One replica's two connections to whichever server is the primary. */
export class Session {
  readonly #route: Route;
  readonly #stream: string;
  readonly #beatMs: number;
  readonly #commands: Connection;
  readonly #watcher = new Connection();
  #dial: Dial | undefined;
  #confirmed: Moment | undefined;

  constructor(route: Route, stream: string, beatMs: number) {
    this.#route = route;
    this.#stream = stream;
    this.#beatMs = beatMs;
    // Before the first exchange, which would write to a copy that allows it.
    this.#commands = new Connection((client) => Promise.all([identify(client), checkPermissions(client, stream)]));
  }

  async exchange(question: Question): Promise<Confirmed> {
    try {
      this.#dial ??= await this.#route.locate();
      const asked = now();
      const answer = await this.#ask(this.#dial, question);
      return { ...answer, asOf: await this.#confirm(asked, question, answer) };
    } catch (error) {
      this.close();
      throw this.#explain(error);
    }
  }

  /** Resolves when there is an entry after this one, or after a beat. */
  async watch(id: string): Promise<void> {
    await this.#watcher.run(
      this.#dial as Dial,
      (client) => client.xreadBuffer('COUNT', 1, 'BLOCK', this.#beatMs, 'STREAMS', this.#stream, id),
      this.#beatMs,
    );
  }

  /** Lets go of every socket. The next exchange starts afresh. */
  close(): void {
    this.#commands.drop();
    this.#watcher.drop();
    this.#route.close();
    this.#dial = undefined;
    this.#confirmed = undefined;
  }

  async #ask(dial: Dial, question: Question): Promise<Answer> {
    const characters = question.messages.reduce((sum, text) => sum + text.length, 0);
    let waiting = true;
    const doubt = (): unknown => this.#route.confirm?.().catch((error) => waiting && this.#commands.drop(error));
    const timer = setInterval(doubt, DOUBT_MS);
    try {
      return await this.#commands.run(dial, (client) => exchange(client, question), characters / CHARACTERS_PER_MS);
    } finally {
      waiting = false;
      clearInterval(timer);
    }
  }

  /** After the exchange, so that neither a write nor a reset counts on a primary that was deposed before it. */
  async #confirm(asked: Moment, { messages }: Question, { outcome }: Answer): Promise<Moment> {
    if (!this.#route.confirm) return asked;
    const onlyRead = messages.length === 0 && (outcome === 'current' || outcome === 'behind');
    // A busy stream must not have every reader poll at every message.
    const last = this.#confirmed;
    if (onlyRead && last && asked.monotonic - last.monotonic < this.#beatMs / 2) return last;
    await this.#route.confirm();
    this.#confirmed = asked;
    return asked;
  }

  #explain(error: unknown): ServicecutError {
    const known = failure({}, error);
    // A route that can look for the primary follows a redirection at its next attempt.
    if (this.#route.confirm || !known.problem.startsWith('MOVED ')) return known;
    return new Refusal('unavailable', 'this server is part of a cluster, and another holds the stream', {
      place: known.place,
      fix: 'Pass an ioredis Cluster as client',
    });
  }
}
