import {
  CHANGE_LIFE_MS,
  type Change,
  formerNamesOf,
  hasId,
  LONGEST_LIFE_MS,
  nameOf,
  type Source,
  type Token,
} from './layout.js';
import { readToken } from './reading.js';
import type { Session } from './session.js';

const TRIES = 3;
const TICK_MS = 2 ** -10;
/** Time for a loader to run between the making of a token and the storing of its entry. */
const LOAD_ALLOWANCE_MS = 60_000;

/** Makes, prolongs and ends the tokens that entries are stamped with. */
export class Tokens {
  /** Names this cache in its notes of changes. */
  readonly owner: string = crypto.randomUUID();
  readonly #now: () => number;
  readonly #making = new Map<Source, Promise<Token>>();
  #lastTick = Number.NEGATIVE_INFINITY;

  constructor(now: () => number) {
    this.#now = now;
  }

  /** The time, but never the same twice, so that a change and a token can be ordered within a millisecond. */
  tick(): number {
    this.#lastTick = Math.max(this.#now(), this.#lastTick + TICK_MS);
    return this.#lastTick;
  }

  /** A token for a source that has none, or only `dead`. Callers share the work, since each new token ends the last. */
  async make(session: Session, source: Source, life: number, dead?: string): Promise<Token> {
    for (let shared = this.#making.get(source); shared; shared = this.#making.get(source)) {
      const token = await shared.catch(() => undefined);
      if (token && token.id !== dead) return token;
    }
    const making = this.#make(session, source, life, dead).finally(() => this.#making.delete(source));
    this.#making.set(source, making);
    return making;
  }

  /** Keeps a token until its entry's end. That could undo a delete which came in between, so it looks for one after. */
  async prolong(session: Session, source: Source, token: Token, life: number): Promise<boolean> {
    if (token.keptUntil >= this.#now() + life) return true;
    await this.#write(session, source, token, life);
    if ((await readToken(session, source)).token?.id === token.id) return true;
    await session.delete(nameOf('token', source));
    return false;
  }

  newChange(): Change {
    return { id: crypto.randomUUID(), time: this.tick(), by: this.owner };
  }

  /** Ends the key's token, and starts one with the change's id. Says whether that is still the key's. */
  async replace(session: Session, key: string, change: Change, life: number): Promise<boolean> {
    const { id, time } = change;
    await session.set(nameOf('change', key), change, CHANGE_LIFE_MS);
    await this.#endFormer(session, key);
    // A load elsewhere may write a token of its own over this one.
    for (let tries = 0; tries < TRIES; tries++) {
      await this.#write(session, key, { id, after: id, created: time }, life);
      const [token, noted] = await this.#readBack(session, key);
      if (noted?.id !== id) break;
      if (token?.after === id) return token.id === id;
    }
    // Either another change came in between, or the store hides its errors. A delete tells which.
    await this.end(session, key);
    return false;
  }

  /** Ends a source's token, and so all that derives from it. It makes sure, since some stores hide their errors. */
  async end(session: Session, source: Source): Promise<void> {
    const isNoted = await this.#note(session, source);
    // A store that is full refuses a note, but can still delete. An older note would stand in for the token.
    if (!isNoted) await session.delete(nameOf('change', source));
    if (source !== null) await Promise.all([session.delete(nameOf('entry', source)), this.#endFormer(session, source)]);
    for (let tries = 0; tries < TRIES; tries++) {
      if ((await session.delete(nameOf('token', source))) && isNoted) return;
      // Finding no token means something only if the store does find what is there.
      const [token, noted] = await this.#readBack(session, source);
      if (isNoted && noted && (!token || token.after === noted.id)) return;
      if (!isNoted && !noted && !token && source !== null && hasId(await session.get(nameOf('token', null)))) return;
    }
    throw session.refusal();
  }

  /** Says whether the source has a new note: this one, or that of a change made meanwhile. */
  async #note(session: Session, source: Source): Promise<boolean> {
    let last: string | undefined;
    for (let tries = 0; tries < TRIES; tries++) {
      const change = this.newChange();
      const isTaken = await session.set(nameOf('change', source), change, CHANGE_LIFE_MS).then(
        () => true,
        () => false,
      );
      const noted = isTaken && (await session.get(nameOf('change', source)));
      if (!hasId<Change>(noted)) return false;
      if (noted.id === change.id || noted.id !== (last ?? noted.id)) return true;
      last = noted.id;
    }
    return false;
  }

  async #make(session: Session, source: Source, life: number, dead?: string): Promise<Token> {
    const { token, change } = await readToken(session, source);
    if (token && token.id !== dead) return token;
    const made = { id: crypto.randomUUID(), after: change?.id ?? null, created: this.tick() };
    await this.#write(session, source, made, life);
    // If another process made one meanwhile, the last to be written is the one that counts.
    // A delete can also fall between the two halves of a read, and then it takes a second to see its note.
    const counted = (await readToken(session, source)).token ?? (await readToken(session, source)).token;
    if (!counted) throw session.refusal();
    return counted;
  }

  async #write(session: Session, source: Source, token: Omit<Token, 'keptUntil'>, life: number): Promise<void> {
    // Twice as long as needed, so that most entries find their ancestors' tokens long enough.
    const kept = 2 * (source === null ? Math.max(life, LONGEST_LIFE_MS) : life) + LOAD_ALLOWANCE_MS;
    await session.set(nameOf('token', source), { ...token, keptUntil: this.#now() + kept }, kept);
  }

  async #readBack(session: Session, source: Source): Promise<[Token | undefined, Change | undefined]> {
    const [token, change] = await Promise.all([
      session.get(nameOf('token', source)),
      session.get(nameOf('change', source)),
    ]);
    return [hasId<Token>(token) ? token : undefined, hasId<Change>(change) ? change : undefined];
  }

  #endFormer(session: Session, key: string): Promise<unknown> {
    return Promise.all(formerNamesOf(key).map((name) => session.delete(name)));
  }
}
