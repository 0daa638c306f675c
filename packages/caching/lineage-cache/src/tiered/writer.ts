// Sets, deletes and clears. Each leaves the fast tier at once, then the store, and only then is told to the group.
import { cycle } from '../checks.js';
import type { AuditTrail } from './audit-trail.js';
import type { Group } from './group.js';
import type { Source } from './layout.js';
import type { TieredEntryOptions } from './options.js';
import { readToken } from './reading.js';
import type { Session } from './session.js';
import { longestLife, type Tiers } from './tiers.js';
import { pack } from './values.js';

/** Past this many, the whole store is cleared instead. */
const MOST_OWED = 10_000;

export class Writer<Value> {
  /** Removals that the store has not taken. Nothing is read from it until it has. */
  readonly owed: Set<Source> = new Set();
  readonly #tiers: Tiers<Value>;
  readonly #group: Group;
  readonly #trail: AuditTrail<Value>;

  constructor(tiers: Tiers<Value>, group: Group, trail: AuditTrail<Value>) {
    this.#tiers = tiers;
    this.#group = group;
    this.#trail = trail;
  }

  async set(key: string, value: Value, options: TieredEntryOptions): Promise<void> {
    const { lineage, fast, slow, order, breaker } = this.#tiers;
    const { parents: named = [], ttl = lineage.options.ttl ?? Number.POSITIVE_INFINITY } = options;
    lineage.admitParents(key, named);
    const parents = fast.withUnstoredAbove(named);
    lineage.sizeOf(key, value);
    const [life, due] = [longestLife(this.#tiers, options), lineage.now() + ttl];
    const derivatives = this.#trail.derivativesOf(key);
    const spread = this.#leaveFast(key, 'replace');
    const looking = order.lookAt(parents, async (turn) => {
      await turn;
      return breaker.insist(async (session) => {
        const pinning = slow.pin(slow.reading(session), [null, ...parents], life);
        return Promise.all([pinning, pack(session.store, key, value)]);
      });
    });
    await lineage.loads.watch(async (began) => {
      const isCycle = looking.then(([{ stamps }]) => stamps.some(([source]) => source === key));
      await this.#change(
        key,
        spread,
        async (session, failures) => {
          if (await isCycle.catch(() => false)) return void failures.push(cycle(key, parents[0]));
          this.#trail.logChange(key, 'replace', derivatives, failures);
          const [pins, packed] = await looking.catch((error) => {
            session.hasFailed = true;
            throw error;
          });
          if (packed instanceof Error) {
            // The old value is no longer the key's, whatever becomes of the new one.
            failures.push(packed);
            return slow.tokens.end(session, key);
          }
          const expires = Math.min(due, pins.expires);
          const own = await slow.set(session, {
            key,
            packed,
            stamps: pins.stamps,
            expires,
            grace: lineage.graceOf(options),
          });
          const trace = own && { ...pins, expires, stamps: [own, ...pins.stamps] };
          if (trace && lineage.isServing && !breaker.isDown) fast.adopt(key, value, trace, began, options);
        },
        isCycle,
      );
    });
  }

  /** Returns whether the store had a value for the key. */
  async delete(key: string, reason: 'delete' | 'replace'): Promise<boolean> {
    const { lineage, slow } = this.#tiers;
    const early: unknown[] = [];
    this.#trail.logChange(key, reason, this.#trail.derivativesOf(key), early);
    let hadValue = false;
    await this.#change(key, this.#leaveFast(key, reason), async (session, failures) => {
      failures.push(...early);
      const stored = await slow.lookUp(slow.reading(session), key).catch(() => undefined);
      hadValue = stored?.value !== undefined && stored.expires > lineage.now();
      await slow.tokens.end(session, key);
    });
    return hadValue;
  }

  clear(reason: 'clear' | 'remote'): Promise<void> {
    this.#tiers.witness.reset();
    this.#group.collect(() => {
      this.#tiers.fast.clear(reason);
      this.#tiers.lineage.remover.finishUnattended();
    });
    return this.#change(null, [], (session) => this.#tiers.slow.tokens.end(session, null));
  }

  /** Makes in the store a removal that nobody waits for, such as one by a cache that does not use the store. */
  follow(source: Source): void {
    const { order, breaker, slow, lineage } = this.#tiers;
    if (breaker.isDown) this.#owe(source);
    else
      order
        .change(source, (turn) => this.#inStore(source, turn, (session) => slow.tokens.end(session, source)))
        .catch((error) => lineage.report(error));
  }

  /** Finishes a logged removal, unless the key was given a new token after it. */
  async redo(key: string, time: number): Promise<void> {
    const { breaker, slow } = this.#tiers;
    const { token } = await breaker.insist((session) => readToken(session, key));
    if (!token || token.created > time) return;
    await this.#change(key, this.#leaveFast(key, 'delete'), (session) => slow.tokens.end(session, key));
  }

  async payOwed(session: Session): Promise<void> {
    const sources = [...this.owed];
    this.owed.clear();
    try {
      await Promise.all(sources.map((source) => this.#tiers.slow.tokens.end(session, source)));
      await this.#tiers.witness.record(session);
    } catch (error) {
      for (const source of sources) this.#owe(source);
      throw error;
    }
  }

  /** Returns the keys that went. */
  #leaveFast(key: string, reason: 'delete' | 'replace'): string[] {
    const { lineage, fast } = this.#tiers;
    return this.#group.collect(() => {
      for (const below of fast.unstoredBelow(key)) this.follow(below);
      lineage.invalidate(key, reason);
      lineage.remover.finishUnattended();
    });
  }

  /** A log or a replica that fails is no reason to go on serving what is stale, so `failures` are thrown at the end. */
  async #change(
    source: Source,
    descendants: readonly string[],
    work: (session: Session, failures: unknown[]) => Promise<void>,
    after?: Promise<unknown>,
  ): Promise<void> {
    const failures: unknown[] = [];
    let isStored = true;
    await this.#tiers.order
      .change(source, (turn) =>
        this.#inStore(source, Promise.allSettled([turn, after]), (session) => work(session, failures)),
      )
      .catch((error) => {
        isStored = false;
        failures.unshift(error);
      });
    try {
      this.#group.tell(source, descendants, isStored);
    } catch (error) {
      failures.push(error);
    }
    this.#tiers.lineage.remover.finishUnattended();
    if (failures.length > 0) throw failures[0];
  }

  async #inStore(source: Source, turn: Promise<unknown>, work: (session: Session) => Promise<void>): Promise<void> {
    const { breaker, witness } = this.#tiers;
    try {
      await breaker.insist(async (session) => {
        await turn;
        await work(session);
        await witness.record(session);
      });
    } catch (error) {
      if (breaker.isDown) this.#owe(source);
      throw error;
    }
  }

  #owe(source: Source): void {
    const isTooMuch = this.owed.size >= MOST_OWED;
    if (isTooMuch) this.owed.clear();
    if (!this.owed.has(null)) this.owed.add(isTooMuch ? null : source);
  }
}
