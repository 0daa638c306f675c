// Entries in the store: finding them, pinning what a new one derives from, and writing it.
import {
  CHANGE_LIFE_MS,
  type Change,
  CLOCK_SKEW_MS,
  LONGEST_LIFE_MS,
  nameOf,
  type Source,
  type Stamp,
  type StoredEntry,
} from './layout.js';
import { type Found, Reading, type Trace } from './reading.js';
import type { Session } from './session.js';
import { Tokens } from './tokens.js';
import { type Packed, unpack } from './values.js';

const MOST_CHANGES_SEEN = 10_000;

/** What the store says of a key. With a value, the stamps are its own and its ancestors'. */
export interface Stored<Value> extends Trace {
  readonly value?: Value;
  readonly keptUntil: number;
}

/** An entry that is about to be written. */
export interface Draft {
  readonly key: string;
  readonly packed: Packed;
  /** Those of its ancestors. */
  readonly stamps: readonly Stamp[];
  readonly expires: number;
  readonly grace: number;
}

export function lifeOf(untilExpiry: number, grace: number): number {
  return Number.isFinite(untilExpiry) ? untilExpiry + Math.min(grace, LONGEST_LIFE_MS) : LONGEST_LIFE_MS;
}

export class SlowTier<Value> {
  readonly tokens: Tokens;
  readonly #now: () => number;
  /** When each of other caches' recent changes was first seen. One that was seen before a load began is not during it. */
  readonly #seen = new Map<string, number>();

  constructor(now: () => number) {
    this.#now = now;
    this.tokens = new Tokens(now);
  }

  reading(session: Session): Reading {
    return new Reading(session, this.#now());
  }

  async lookUp(reading: Reading, key: string): Promise<Stored<Value> | undefined> {
    const [{ entry }] = await Promise.all([reading.find(key), reading.find(null)]);
    if (!entry) return undefined;
    const trace = await reading.trace(entry);
    const value = trace.gone.length === 0 ? (unpack(entry) as Value) : undefined;
    const keptUntil = Math.min(entry.keptUntil, trace.expires + entry.keptUntil - (entry.expires ?? 0));
    return { ...trace, value, keptUntil, stamps: [[key, entry.id, true], ...trace.stamps] };
  }

  /** The stamps that something made from these sources must carry. Those without a token are given one. */
  async pin(reading: Reading, sources: readonly Source[], life: number): Promise<Trace> {
    const traces = await Promise.all([...new Set(sources)].map((source) => this.#pinOne(reading, source, life)));
    return {
      stamps: [...new Map(traces.flatMap(({ stamps }) => stamps).map((stamp) => [stamp[1], stamp])).values()],
      gone: traces.flatMap(({ gone }) => gone),
      expires: traces.reduce((first, { expires }) => Math.min(first, expires), Number.POSITIVE_INFINITY),
    };
  }

  /** Remembers the changes that a reading came across. */
  async noteChanges(reading: Reading): Promise<void> {
    for (const { change } of await Promise.all(reading.found.values())) {
      if (!change || this.#seen.has(change.id) || change.time < reading.now - CLOCK_SKEW_MS) continue;
      if (this.#seen.size >= MOST_CHANGES_SEEN) this.#seen.clear();
      this.#seen.set(change.id, this.tokens.tick());
    }
  }

  /**
   * Whether any of these sources may have changed since that tick. Read them only after they have tokens. This cache's
   * own changes of those in `watched` do not count, since its memory has judged them exactly.
   */
  async mayHaveChanged(
    reading: Reading,
    sources: readonly Source[],
    since: number,
    watched: ReadonlySet<Source>,
  ): Promise<boolean> {
    if (sources.length > 0 && reading.now - since > CHANGE_LIFE_MS - CLOCK_SKEW_MS) return true;
    const found = await Promise.all(sources.map((source) => reading.find(source)));
    await this.noteChanges(reading);
    return found.some(({ change }, at) => {
      if (!change || (change.by === this.tokens.owner && watched.has(sources[at]))) return false;
      return !this.#precedes(change, since);
    });
  }

  /** Writes a loaded value under the token `id`. Gives the stamps that are gone, if that is why it did not. */
  async save(reading: Reading, id: string, draft: Draft): Promise<Stamp[] | 'saved'> {
    const own: Stamp = [draft.key, id, false];
    const [{ token, entry }, { gone }] = await Promise.all([reading.find(draft.key), this.#check(reading, draft)]);
    if (token?.id !== id) return [own, ...gone];
    if (gone.length > 0 || (entry?.isSet && (entry.expires ?? Number.POSITIVE_INFINITY) > reading.now)) return gone;
    if (!(await this.#prolong(reading, [own, ...draft.stamps], draft))) return [];
    await this.#write(reading.session, id, draft, false);
    return 'saved';
  }

  /** Replaces a key's value. The entry is written before its token counts, so that a racing load finds it there. */
  async set(session: Session, draft: Draft): Promise<Stamp | undefined> {
    const change = this.tokens.newChange();
    const isWhole = await this.#prolong(this.reading(session), draft.stamps, draft);
    await this.#write(session, change.id, draft, true);
    const isCurrent = await this.tokens.replace(session, draft.key, change, this.#lifeOf(draft));
    return isWhole && isCurrent ? [draft.key, change.id, true] : undefined;
  }

  #precedes({ id, time, by }: Change, tick: number): boolean {
    if (by === this.tokens.owner) return time < tick;
    return time < tick - CLOCK_SKEW_MS || (this.#seen.get(id) ?? tick) < tick;
  }

  async #pinOne(reading: Reading, source: Source, life: number): Promise<Trace> {
    const { token, entry } = await reading.find(source);
    const trace = entry && (await reading.trace(entry));
    const gone = trace?.gone ?? [];
    if (token && trace && gone.length === 0 && trace.expires > reading.now)
      return { ...trace, stamps: [[source, token.id, true], ...trace.stamps] };
    // A dead entry would take along whatever is stamped with its token, so that gives way to a new one.
    const kept = token && gone.length === 0 ? token : await this.tokens.make(reading.session, source, life, token?.id);
    return { stamps: [[source, kept.id, false]], gone, expires: Number.POSITIVE_INFINITY };
  }

  #check(reading: Reading, { stamps, expires }: Draft): Promise<Trace> {
    return reading.trace({ stamps, made: reading.now, expires: Number.isFinite(expires) ? expires : null });
  }

  /** Says whether all the stamps still count. */
  async #prolong(reading: Reading, stamps: readonly Stamp[], draft: Draft): Promise<boolean> {
    const prolong = async ([source, id]: Stamp): Promise<boolean> => {
      const { token }: Found = await reading.find(source);
      return token?.id === id && this.tokens.prolong(reading.session, source, token, this.#lifeOf(draft));
    };
    return (await Promise.all(stamps.map(prolong))).every(Boolean);
  }

  #write(session: Session, id: string, draft: Draft, isSet: boolean): Promise<void> {
    const [made, life] = [this.#now(), this.#lifeOf(draft)];
    const expires = Number.isFinite(draft.expires) ? draft.expires : null;
    const entry: StoredEntry = {
      id,
      stamps: draft.stamps,
      made,
      expires,
      keptUntil: made + life,
      isSet,
      ...draft.packed,
    };
    return session.set(nameOf('entry', draft.key), entry, life);
  }

  #lifeOf({ expires, grace }: Draft): number {
    return lifeOf(expires - this.#now(), grace);
  }
}
