// The grow-only set of Theorem 8.2, held as runs of versions for each writer.
// Keys are not kept: once listeners have dropped them, only the tombstone's name matters.
// The paper cited here is "Service-Cut Certificates for Aligned Eviction in Tiered Cache Networks".

/** A duplicate is a writer's retry, so it is far behind only if that writer was away for long. */
const WRITERS = 10_000;
/** Ordered transports leave one run a writer, plus one for each loss. */
const RUNS = 256;

/**
 * Which tombstones have been applied. Forgetting only ever takes members away, so it can make an
 * old tombstone look new, which costs a miss, and never a new one look old, which would leave stale data.
 */
export class TombstoneSet {
  // Two generations forget the quietest writers at no cost for each tombstone.
  #recent = new Map<string, number[]>();
  #older = new Map<string, number[]>();
  readonly #writers: number;
  readonly #runs: number;

  constructor({ writers = WRITERS, runs = RUNS }: { writers?: number; runs?: number } = {}) {
    this.#writers = writers;
    this.#runs = runs;
  }

  /** Adds one member, and says whether it was new. */
  add(writer: string, version: number): boolean {
    const runs = this.#runsOf(writer);
    let at = runs.length;
    while (at > 0 && runs[at - 2] > version) at -= 2;
    if (at > 0 && version <= runs[at - 1]) return false;
    const joinsBelow = at > 0 && runs[at - 1] === version - 1;
    const joinsAbove = at < runs.length && runs[at] === version + 1;
    if (joinsBelow && joinsAbove) runs.splice(at - 1, 2);
    else if (joinsBelow) runs[at - 1] = version;
    else if (joinsAbove) runs[at] = version;
    else runs.splice(at, 0, version, version);
    if (runs.length > 2 * this.#runs) runs.splice(0, 2);
    return true;
  }

  /** The first and last version of each run, ascending. */
  #runsOf(writer: string): number[] {
    let runs = this.#recent.get(writer);
    if (runs) return runs;
    runs = this.#older.get(writer) ?? [];
    if (this.#recent.size >= this.#writers) {
      this.#older = this.#recent;
      this.#recent = new Map();
    }
    this.#recent.set(writer, runs);
    return runs;
  }
}
