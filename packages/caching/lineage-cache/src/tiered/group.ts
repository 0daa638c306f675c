// How a tiered cache takes part in a group of replicas. Messages name plain keys, so both kinds of cache hear them.
import type { Replica } from '@servicecut/crdt-invalidation';

/** In a message, says that the store has these changes already. Without it, each hearer makes them there. */
const STORED = '\0servicecut:stored';
/** Stands for every key of the tiered caches. */
const EVERYTHING = '\0servicecut:everything';
/** What a 0.1 tiered cache puts before a key, in what it sends and what it listens for. */
const FORMER = 'key:';

export interface GroupListener {
  /** Null stands for every key. `isStored` says whether the store has the change. */
  onInvalidate(keys: ReadonlySet<string> | null, isStored: boolean): void;
  /** Messages were lost, or Redis went back in time. */
  onLoss(): void;
}

export class Group {
  readonly #replica: Replica | undefined;
  readonly #unsubscribe: (() => void) | undefined;
  #collected: string[] | undefined;
  #hasServed: boolean;

  constructor(replica: Replica | undefined, { onInvalidate, onLoss }: GroupListener) {
    this.#replica = replica;
    this.#hasServed = replica?.serving === true;
    replica?.ready?.().then(
      () => {
        this.#hasServed = true;
      },
      () => {},
    );
    this.#unsubscribe = replica?.subscribe({
      onInvalidate(names) {
        const isStored = names.includes(STORED);
        const keys = new Set(names.filter((name) => name !== STORED));
        if (!isStored) for (const name of names) if (name.startsWith(FORMER)) keys.add(name.slice(FORMER.length));
        onInvalidate(keys.has(EVERYTHING) ? null : keys, isStored);
      },
      // A replica resets when it first joins, which says nothing about the store.
      onReset: () => (this.#hasServed ? onLoss() : onInvalidate(null, true)),
    });
  }

  get serving(): boolean {
    return this.#replica?.serving ?? true;
  }

  /** What the fast tier spreads: the descendants of what it was told, unless a change of ours is collecting them. */
  invalidate(keys: readonly string[]): void {
    if (this.#collected) this.#collected = this.#collected.concat(keys);
    else this.#replica?.invalidate([STORED, ...keys]);
  }

  /** Holds back what `remove` spreads, since others must hear only after the store has changed. */
  collect(remove: () => void): string[] {
    this.#collected = [];
    try {
      remove();
      return this.#collected;
    } finally {
      this.#collected = undefined;
    }
  }

  tell(source: string | null, descendants: readonly string[], isStored: boolean): void {
    const own = source === null ? [EVERYTHING] : [source, FORMER + source];
    this.#replica?.invalidate([...new Set([...(isStored ? [STORED] : []), ...own, ...descendants])]);
  }

  close(): void {
    this.#unsubscribe?.();
  }
}
