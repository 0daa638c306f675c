// The store as the load path sees it: what a miss in the fast tier finds there, and what a load leaves there.
import { cycle } from '../checks.js';
import type { Backing, Visit } from '../loading/backing.js';
import type { Load } from '../loading/loads.js';
import type { FetchOptions } from '../options.js';
import { nameOf, type Source, type Stamp } from './layout.js';
import type { Reading, Trace } from './reading.js';
import type { Session } from './session.js';
import type { Stored } from './slow-tier.js';
import { longestLife, type Tiers } from './tiers.js';
import { pack } from './values.js';

const NEVER = Number.POSITIVE_INFINITY;
const UNSTORABLE = { save: async (): Promise<boolean> => false };

export class Reader<Value> implements Backing<Value> {
  promotions = 0;
  readonly #tiers: Tiers<Value>;
  readonly #onRollback: () => void;

  constructor(tiers: Tiers<Value>, onRollback: () => void) {
    this.#tiers = tiers;
    this.#onRollback = onRollback;
  }

  /** A fresh value from the store. With `promotes`, the fast tier keeps it. */
  read(key: string, promotes: boolean): Promise<Value | undefined> {
    const { lineage, fast } = this.#tiers;
    return lineage.loads.watch(async (began) => {
      // With no loader to turn to, a long queue of reads is better waited for than missed.
      const stored = await this.#look((reading) => this.#lookUp(reading, key), true);
      if (stored?.value === undefined || stored.expires <= lineage.now() || !lineage.isServing) return undefined;
      if (!promotes) return stored.value;
      this.promotions++;
      if (!fast.adopt(key, stored.value, stored, began, graceOf(stored))) lineage.spoilReaders(key, () => true);
      return stored.value;
    });
  }

  async open(load: Load<Value>, options: FetchOptions): Promise<Visit<Value>> {
    const { lineage, fast, slow } = this.#tiers;
    const { key, slot } = load;
    const life = longestLife(this.#tiers, options);
    const looked = await this.#look(async (reading) => {
      const stored = await this.#lookUp(reading, key);
      if (stored?.value !== undefined && stored.expires > lineage.now()) return { stored };
      const [own, parents] = await Promise.all([
        slow.pin(reading, [null, key], life),
        slow.pin(reading, options.parents ?? [], life),
        slow.noteChanges(reading),
      ]);
      const below = parents.stamps.some(([source]) => source === key);
      if (below) throw cycle(key, options.parents?.find((parent) => parent !== key) ?? key);
      const stamps = own.stamps.filter(([source]) => source === null || source === key);
      return { stored, pins: { ...parents, stamps: [...stamps.map(withoutValue), ...parents.stamps] } };
    });
    if (!looked) return UNSTORABLE;
    const { stored, pins } = looked;
    const isSpoiled = stored?.value !== undefined && fast.wasInvalidated(stored.stamps, load.began);
    if (!pins) {
      if (isSpoiled) lineage.spoilLate(load);
      this.#attach(load, stored);
      this.promotions++;
      return { ...UNSTORABLE, found: stored.value };
    }
    this.#attach(load, pins);
    // The store has the last word on a stale value, since another process may have deleted it.
    if (stored?.value === undefined) lineage.entries.shelf?.take(key);
    else if (!isSpoiled && load.isCurrent) this.#shelve(key, stored.value, stored);
    const pinned = new Map(pins.stamps.map((stamp) => [stamp[0], stamp]));
    const began = slow.tokens.tick();
    const save = async (session: Session, value: Value): Promise<boolean> => {
      const packed = await pack(session.store, key, value);
      if (packed instanceof Error) lineage.report(packed);
      const saving = !(packed instanceof Error) && (await this.#stampsOf(session, load, pinned, life, began));
      if (!saving || packed instanceof Error) return false;
      const expires = lineage.entries.expires?.[slot] ?? NEVER;
      const draft = { key, packed, stamps: saving.stamps, expires, grace: lineage.graceOf(options) };
      const [, id] = pinned.get(key) as Stamp;
      const outcome = await slow.save(saving.reading, id, draft);
      if (outcome !== 'saved') fast.reconcile({ stamps: [], gone: outcome });
      if (outcome !== 'saved') lineage.spoilLate(load);
      else if (load.isCurrent) fast.link(slot, { stamps: [[key, id, true]], expires });
      return outcome === 'saved';
    };
    const dropStale = async (): Promise<void> => {
      await this.#tiers.breaker.attempt((session) => session.delete(nameOf('entry', key)));
      lineage.entries.shelf?.take(key);
    };
    return {
      dropStale: stored?.value === undefined ? undefined : dropStale,
      save: async (value) => {
        const isSaved = await this.#tiers.breaker.attempt((session) => save(session, value));
        lineage.find(key);
        return isSaved === true;
      },
    };
  }

  #look<Result>(work: (reading: Reading) => Promise<Result>, isPatient = false): Promise<Result | undefined> {
    const { order, breaker, slow } = this.#tiers;
    return order.look((turn) =>
      breaker.attempt(async (session) => {
        await turn;
        // A change that was waited for may have failed, and left in the store what should be gone.
        return breaker.isDown ? undefined : work(slow.reading(session));
      }, isPatient),
    );
  }

  async #lookUp(reading: Reading, key: string): Promise<Stored<Value> | undefined> {
    const { fast, slow, witness } = this.#tiers;
    const known = fast.stampOf(key);
    const [stored, isRolledBack] = await Promise.all([
      slow.lookUp(reading, key),
      witness.isRolledBack(reading.session),
    ]);
    // A store that has nothing at all may only be hiding its errors.
    if (isRolledBack && (await reading.find(null)).token) {
      this.#onRollback();
      return undefined;
    }
    const { token, entry } = await reading.find(key);
    const isLost = known && (token?.id !== known[1] || (known[2] && !entry));
    fast.reconcile({ stamps: [], gone: [...(isLost ? [known] : []), ...(stored?.gone ?? [])] });
    return stored;
  }

  #attach(load: Load<Value>, trace: Trace): void {
    const { lineage, fast } = this.#tiers;
    if (load.isCurrent) fast.reconcile(trace);
    if (load.isCurrent && !fast.link(load.slot, trace)) lineage.discard(load);
  }

  #shelve(key: string, value: Value, { stamps, expires, keptUntil }: Stored<Value>): void {
    const { lineage } = this.#tiers;
    if (keptUntil <= lineage.now()) return;
    const sources = stamps.flatMap(([source]) => source ?? []);
    lineage.shelve(key, { value, size: lineage.sizeOf(key, value), expired: expires, keptUntil, sources });
  }

  /** The stamps of a load's ancestors, unless one that it named late may have changed while it ran. */
  async #stampsOf(
    session: Session,
    load: Load<Value>,
    pinned: ReadonlyMap<Source, Stamp>,
    life: number,
    began: number,
  ): Promise<{ stamps: Stamp[]; reading: Reading } | undefined> {
    const { lineage, fast, slow } = this.#tiers;
    if (!load.isCurrent) return undefined;
    const { all, late } = fast.ancestorsOf(load, pinned);
    const before = slow.reading(session);
    const pins = await slow.pin(before, late, life);
    const reading = slow.reading(session);
    const suspects = [...before.found.keys()].filter((source) => !pinned.has(source));
    const isCycle = pins.stamps.some(([source]) => source === load.key);
    if (isCycle || (await slow.mayHaveChanged(reading, suspects, began, new Set(all)))) lineage.spoilLate(load);
    this.#attach(load, pins);
    if (!load.isCurrent) return undefined;
    const stamps = [pinned.get(null) as Stamp];
    for (const key of fast.ancestorsOf(load, pinned).all) {
      const [early, known] = [pinned.get(key), fast.stampOf(key)];
      const stamp = early && early[1] !== known?.[1] ? early : known;
      if (!stamp) return undefined;
      stamps.push(stamp);
    }
    return { stamps, reading };
  }
}

function withoutValue([source, id]: Stamp): Stamp {
  return [source, id, false];
}

function graceOf({ expires, keptUntil }: Stored<unknown>): FetchOptions {
  return { staleIfError: Number.isFinite(expires) ? Math.max(0, keptUntil - expires) : 0 };
}
