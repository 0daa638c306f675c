// Evicts the block with the least impact for its size, and prices again. Impacts do not add up: each eviction makes
// the blocks that backed it dearer, and the blocks behind it free.
import { LivePrices } from '@servicecut/impact';
import { type Adjacency, blockMembers, rowOf } from '@servicecut/network';
import FlatQueue from 'flatqueue';
import { better, type FreeProblem, type Selection, trimmed } from './problem.js';
import type { Steps } from './steps.js';

/** Where every eviction takes a full pricing pass, as in one large cycle, blocks go in about this many batches. */
const FULL_PASSES = 24;
/** Below this many locations a full pass is too cheap to be worth batching. */
const SMALL_NETWORK = 2000;

class Greedy {
  readonly #problem: FreeProblem;
  readonly #live: LivePrices;
  readonly #members: Adjacency;
  readonly #queue = new FlatQueue<number>();
  /** The ratio at which each block was last queued. */
  readonly #queuedAt: Float64Array;
  /** In order of eviction, with what each cost at its turn. */
  readonly taken = new Map<number, number>();
  freed = 0;
  /** The cheapest way seen to finish with a single block, which ratios alone would overlook. */
  shortcut: { after: number; block: number; impact: number } | undefined;
  readonly #servedAtFirst: number;
  readonly #largest: number;

  constructor(problem: FreeProblem) {
    const { network } = problem.trials;
    this.#problem = problem;
    this.#live = new LivePrices(network);
    this.#members = blockMembers(network);
    this.#queuedAt = new Float64Array(network.blocks.ids.length).fill(-1);
    this.#servedAtFirst = this.#live.served;
    this.#largest = problem.eligible.reduce((most, block) => Math.max(most, problem.prices.size[block]), 0);
    this.#requeue(problem.eligible);
  }

  *run(): Steps {
    const { wanted, trials, deadline } = this.#problem;
    let wasWide = false;
    while (this.freed < wanted) {
      if (wanted - this.freed <= this.#largest && !deadline.passed) this.#noteShortcut();
      const inHaste = deadline.passed || (wasWide && trials.before.length > SMALL_NETWORK);
      const batch = this.#nextBatch(inHaste ? Math.min(wanted - this.freed, wanted / FULL_PASSES) : 0);
      if (batch.length === 0) return;
      const passes = this.#live.fullPasses;
      this.#take(this.#safePart(batch));
      wasWide = this.#live.fullPasses > passes;
      this.#requeue(batch);
      yield;
    }
  }

  #ratioOf(block: number): number {
    // The small term puts larger blocks first among those that cost nothing.
    return (this.#live.impact[block] + 1e-9) / this.#live.size[block];
  }

  #requeue(blocks: Iterable<number>): void {
    for (const block of blocks) {
      if (!this.#mayGo(block) || this.#queuedAt[block] === this.#ratioOf(block)) continue;
      this.#queuedAt[block] = this.#ratioOf(block);
      this.#queue.push(block, this.#queuedAt[block]);
    }
  }

  #mayGo(block: number): boolean {
    return this.#live.isAdmissible(block) && this.#live.size[block] > 0;
  }

  /** The best blocks, up to this size but at least one. */
  #nextBatch(size: number): number[] {
    const batch: number[] = [];
    for (let total = 0; this.#queue.length > 0 && (batch.length === 0 || total < size); ) {
      const ratio = this.#queue.peekValue();
      const block = this.#queue.pop() as number;
      if (ratio !== this.#queuedAt[block]) continue;
      this.#queuedAt[block] = -1;
      if (!this.#mayGo(block)) continue;
      batch.push(block);
      total += this.#live.size[block];
    }
    return batch;
  }

  /** Halves a batch until, together, it breaks no protection and costs little more than its blocks do apart. */
  #safePart(batch: number[]): number[] {
    const lostSoFar = this.#servedAtFirst - this.#live.served;
    let part = batch;
    for (; part.length > 1; part = part.slice(0, part.length >> 1)) {
      const apart = part.reduce((sum, block) => sum + this.#live.impact[block], 0);
      const { impact, lostProtected } = this.#problem.trials.run([...this.taken.keys(), ...part]);
      if (lostProtected.length === 0 && (impact - lostSoFar <= 2 * apart || this.#problem.deadline.passed)) break;
    }
    return part;
  }

  #take(blocks: number[]): void {
    for (const block of blocks) {
      this.taken.set(block, this.#live.impact[block]);
      this.freed += this.#live.size[block];
    }
    this.#requeue(
      this.#live.update(
        blocks.flatMap((block) => [...rowOf(this.#members, block)]),
        false,
      ),
    );
  }

  #noteShortcut(): void {
    const missing = this.#problem.wanted - this.freed;
    const lostSoFar = this.#servedAtFirst - this.#live.served;
    for (const block of this.#problem.eligible) {
      const impact = lostSoFar + this.#live.impact[block];
      if (this.#live.size[block] >= missing && impact < (this.shortcut?.impact ?? Infinity) && this.#mayGo(block)) {
        this.shortcut = { after: this.taken.size, block, impact };
      }
    }
  }
}

/** A good plan; or, if protections stop it short, the most that it could free. */
export function* selectGreedily(problem: FreeProblem): Steps<Selection> {
  const greedy = new Greedy(problem);
  yield* greedy.run();
  const { taken, shortcut } = greedy;
  const order = [...taken.keys()];
  const finish = (blocks: number[]): Selection => trimmed(problem, blocks, (block) => taken.get(block) ?? 0);
  return shortcut
    ? better(problem, finish(order), finish([...order.slice(0, shortcut.after), shortcut.block]))
    : finish(order);
}
