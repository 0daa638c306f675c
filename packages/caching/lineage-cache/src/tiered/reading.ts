import { ServicecutError } from '@servicecut/errors';
import { type Change, hasId, nameOf, type Source, type Stamp, type StoredEntry, type Token } from './layout.js';
import type { Session } from './session.js';

/** Reading an entry reads all its ancestors. */
const MOST_ANCESTORS = 10_000;

/** A source as the store has it. The token is there only if it counts, and the entry only if it is that token's. */
export interface Found {
  readonly token?: Token;
  readonly change?: Change;
  readonly entry?: StoredEntry;
}

/** The ancestors of an entry. It is dead if any is gone. */
export interface Trace {
  readonly stamps: Stamp[];
  readonly gone: Stamp[];
  readonly expires: number;
}

export async function readToken(session: Session, source: Source): Promise<Found> {
  const [token, noted] = await Promise.all([
    session.get(nameOf('token', source)),
    session.get(nameOf('change', source)),
  ]);
  const change = hasId<Change>(noted) ? noted : undefined;
  if (hasId<Token>(token) && (!change || change.id === token.after)) return { change, token };
  // While a change is noted, it is its own token, and so processes that come after it need not race to make one.
  return { change, token: change && { id: change.id, after: change.id, created: change.time, keptUntil: 0 } };
}

/** One look at the store, which reads each source once. */
export class Reading {
  readonly session: Session;
  readonly now: number;
  readonly found: Map<Source, Promise<Found>> = new Map();

  constructor(session: Session, now: number) {
    this.session = session;
    this.now = now;
  }

  find(source: Source): Promise<Found> {
    const found = this.found.get(source) ?? this.#read(source);
    this.found.set(source, found);
    return found;
  }

  /**
   * Checks an entry's stamps. It also follows the ancestors' own entries, because a parent may have been given its
   * parents only after this entry was made.
   */
  async trace({ stamps: first, made, expires: own }: Pick<StoredEntry, 'stamps' | 'made' | 'expires'>): Promise<Trace> {
    const stamps = new Map<string, Stamp>();
    const gone: Stamp[] = [];
    let expires = own ?? Number.POSITIVE_INFINITY;
    const isNew = (stamp: Stamp): boolean => !stamps.has(stamp[1]) && !!stamps.set(stamp[1], stamp);
    for (let level = first.filter(isNew); level.length > 0 && gone.length === 0; ) {
      if (stamps.size > MOST_ANCESTORS + 1)
        throw new ServicecutError('limit', `an entry has more than ${MOST_ANCESTORS} ancestors`);
      const found = await Promise.all(level.map(([source]) => this.find(source)));
      const next: Stamp[] = [];
      for (const [at, { token, entry }] of found.entries()) {
        const [, id, hadValue] = level[at];
        // Once this entry has expired, an ancestor's value may be missing by age alone.
        if (token?.id !== id || (hadValue && !entry && this.now < expires)) gone.push(level[at]);
        else if (entry && (entry.expires ?? Number.POSITIVE_INFINITY) > made) {
          expires = Math.min(expires, entry.expires ?? expires);
          // A stamp that this entry lacks says nothing about what it saw.
          for (const [source, above] of entry.stamps)
            if (isNew([source, above, false])) next.push([source, above, false]);
        }
      }
      level = next;
    }
    return { stamps: [...stamps.values()], gone, expires };
  }

  async #read(source: Source): Promise<Found> {
    const [found, entry] = await Promise.all([
      readToken(this.session, source),
      source === null ? undefined : this.session.get(nameOf('entry', source)),
    ]);
    const counts = hasId<StoredEntry>(entry) && entry.id === found.token?.id && Array.isArray(entry.stamps);
    return counts ? { ...found, entry } : found;
  }
}
