// The memory in front of the store. Each key in its graph has the stamp that all below it there were made under.
import type { Lineage } from '../lineage.js';
import type { Load } from '../loading/loads.js';
import type { EntryOptions } from '../options.js';
import { EVICTED } from '../store/entries.js';
import type { Stamp } from './layout.js';
import type { Trace } from './reading.js';

export class FastTier<Value> {
  readonly #lineage: Lineage<Value>;
  readonly #stamps = new Map<number, Stamp>();
  /** Hears of a key that the store has lost or changed, just before its derivatives go. */
  readonly #onLoss: (key: string) => void;
  /** The stamp of the source that everything derives from. */
  #all: Stamp | undefined;

  constructor(lineage: Lineage<Value>, onLoss: (key: string) => void) {
    this.#lineage = lineage;
    this.#onLoss = onLoss;
    lineage.entries.notes = this.#stamps;
  }

  stampOf(source: string | null): Stamp | undefined {
    return source === null ? this.#all : this.#stamps.get(this.#lineage.entries.graph.slotOf(source));
  }

  clear(reason: 'clear' | 'remote'): void {
    this.#all = undefined;
    this.#lineage.clear(reason);
  }

  /** Drops what was made under stamps that are gone, or that have given way to others. */
  reconcile({ stamps, gone }: Pick<Trace, 'stamps' | 'gone'>): void {
    for (const [source, id] of gone) if (this.stampOf(source)?.[1] === id) this.#drop(source);
    for (const [source, id] of stamps) {
      if (source !== null) this.#lineage.find(source);
      if ((this.stampOf(source)?.[1] ?? id) !== id) this.#drop(source);
    }
  }

  /** Ties a slot to reconciled stamps. Returns false if they would close a cycle here. */
  link(slot: number, { stamps, expires }: Pick<Trace, 'stamps' | 'expires'>): boolean {
    const { entries } = this.#lineage;
    const { graph } = entries;
    const linked = new Set([slot, ...graph.parentsOf(slot)]);
    for (const stamp of stamps) {
      const [source] = stamp;
      if (source === null) this.#all = stamp;
      else {
        const above = entries.slotFor(source);
        if (!linked.has(above) && graph.descends(above, slot)) return false;
        if (!linked.has(above)) entries.link(above, slot);
        linked.add(above);
        this.#stamps.set(above, stamp);
      }
    }
    entries.expireBy(slot, expires);
    return true;
  }

  /** Takes in a value that was read or written outside a load, unless it was invalidated since `began`. */
  adopt(key: string, value: Value, trace: Trace, began: number, options: EntryOptions): boolean {
    const lineage = this.#lineage;
    const { entries, loads } = lineage;
    if (this.wasInvalidated(trace.stamps, began)) return false;
    const size = lineage.sizeOf(key, value);
    this.reconcile(trace);
    const slot = entries.slotFor(key);
    if (entries.values[slot] !== undefined) return true;
    const isLinked = this.link(slot, trace);
    if (isLinked && !loads.at(slot)) lineage.store(slot, value, size, options);
    else entries.release(slot);
    return isLinked;
  }

  wasInvalidated(stamps: readonly Stamp[], since: number): boolean {
    return stamps.some(([source]) => source !== null && this.#lineage.loads.wasInvalidated(source, since));
  }

  /** The keys above a load, and those of them that it may have read before they were stamped. */
  ancestorsOf({ slot }: Load<Value>, pinned: ReadonlyMap<unknown, Stamp>): { all: string[]; late: string[] } {
    const { graph } = this.#lineage.entries;
    const keyOf = (each: number): string => graph.keys[each] as string;
    const climb = (passes: (each: number) => boolean): number[] => {
      const reached = new Set([slot]);
      for (const each of reached) for (const parent of graph.parentsOf(each)) if (passes(parent)) reached.add(parent);
      return [...reached].slice(1);
    };
    const all = climb(() => true);
    // A value vouches for all above it. A key without one was only named, or its load gave nothing.
    const unvouched = new Set(climb((each) => !this.#hadValue(each)));
    const late = all.filter((each) => !pinned.has(keyOf(each)) && (unvouched.has(each) || !this.#stamps.has(each)));
    return { all: all.map(keyOf), late: late.map(keyOf) };
  }

  /** The keys below this one that have dependents but no value. Only this process knows their parents. */
  unstoredBelow(key: string): string[] {
    const { graph } = this.#lineage.entries;
    const slot = this.#lineage.find(key);
    const below = slot < 0 ? [] : graph.closureOf(slot).slots.slice(1);
    return below
      .filter((each) => !this.#hadValue(each) && graph.hasChildren(each))
      .map((each) => graph.keys[each] as string);
  }

  /** These keys, and what is above those of them that have no value here. The store knows the rest. */
  withUnstoredAbove(keys: readonly string[]): string[] {
    const { graph } = this.#lineage.entries;
    const reached = new Set(keys);
    for (const key of reached) {
      const slot = graph.slotOf(key);
      if (slot >= 0 && !this.#hadValue(slot))
        for (const parent of graph.parentsOf(slot)) reached.add(graph.keys[parent] as string);
    }
    return [...reached];
  }

  #hadValue(slot: number): boolean {
    const { graph, values } = this.#lineage.entries;
    return values[slot] !== undefined || graph.has(slot, EVICTED);
  }

  #drop(source: string | null): void {
    if (source === null) {
      this.clear('remote');
      return;
    }
    const { entries, loads, remover } = this.#lineage;
    const { graph } = entries;
    const slot = graph.slotOf(source);
    this.#onLoss(source);
    this.#stamps.delete(slot);
    if (this.#hadValue(slot)) {
      remover.remove(slot, 'remote');
      return;
    }
    entries.shelf?.invalidate(source);
    // A load cannot have read a value that was not here, and its own stamps are checked when it is saved.
    const made = graph.childrenOf(slot).filter((child) => !loads.at(child) || this.#hadValue(child));
    for (const key of made.map((child) => graph.keys[child] as string)) {
      if (graph.slotOf(key) >= 0) remover.remove(graph.slotOf(key), 'remote');
    }
  }
}
