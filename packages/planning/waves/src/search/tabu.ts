// Tabu search on the number of broken rules (Hertz and de Werra, 1987), with the tenure of Galinier and Hao (1999).
import { type Plan, SLICE, type Steps } from '../plan.js';
import { isMostlyItems, type Rules } from '../rules.js';
import type { Table } from './table.js';

/** How many blocks a wave may have. */
export interface SizeRange {
  readonly least: number;
  readonly most: number;
}

/** The best plan that a run met, and how far from safe it is: 0 if it breaks no rule. */
export interface Attempt {
  readonly plan: Plan;
  readonly faults: number;
}

const TENURE_SPREAD = 10;
/** A ban lasts longer for each block that clashes. A broken item makes several clash, where a pair makes two. */
const tenureABlock = (rules: Rules): number => (isMostlyItems(rules) ? 0.2 : 0.6);
/** How often a move that gains nothing makes the broken rules count for more. More often, and they drown the others. */
const STRESS_CHANCE = 0.01;

export class Tabu {
  readonly table: Table;
  readonly #sizes: SizeRange;
  readonly #random: () => number;
  /** Whether waves can be at fault as a whole, by their size or their loss. */
  readonly #judgesWaves: boolean;
  /** A loss of this much over the limit counts as one more fault. */
  readonly #lossUnit: number;
  /** At `block * waveCount + wave`: the move after which the block may return to that wave. */
  readonly #bannedUntil: Float64Array;
  #moves = 0;
  #block = -1;
  #wave = -1;

  constructor(table: Table, sizes: SizeRange, random: () => number) {
    const { blockCount, hasWeights, weight } = table.rules;
    this.table = table;
    this.#sizes = sizes;
    this.#random = random;
    this.#judgesWaves = hasWeights || sizes.least > 0 || sizes.most < blockCount;
    const weights = weight.filter((each) => each > 0);
    this.#lossUnit = weights.reduce((sum, each) => sum + each, 0) / weights.length;
    this.#bannedUntil = new Float64Array(table.clashes.length);
  }

  /** Searches from a plan, in which -1 stands for a block that is yet to be placed, for at most this many moves. */
  *run(from: Plan, moves: number): Steps<Attempt> {
    const { table } = this;
    this.#load(from);
    const best = { plan: table.waveOf.slice(), faults: this.#faults() };
    for (const end = this.#moves + moves; best.faults > 0 && this.#moves < end; ) {
      this.#slice(best, end);
      yield;
    }
    // Old bans must not reach into the next run.
    this.#moves += table.waveOf.length + TENURE_SPREAD;
    return best;
  }

  /**
   * Searches until it has a plan that breaks no rule, which may be never. Where no move gains, the broken rules come to
   * count for more (Morris's breakout method, 1993). That suits erasure codes, whose rules are not about pairs.
   */
  *insist(from: Plan): Steps<Plan> {
    const { table } = this;
    this.#load(from);
    for (; this.#faults() > 0; yield) {
      for (const until = table.work + SLICE; table.work < until; this.#moves++) {
        const before = this.#faults();
        if (before === 0) break;
        this.#step(Number.NEGATIVE_INFINITY, 0, TENURE_SPREAD);
        if (this.#faults() >= before && this.#random() < STRESS_CHANCE) table.stress();
      }
    }
    return table.waveOf;
  }

  #step(record: number, perBlock: number, tenureSpread: number): void {
    const { table } = this;
    const candidates = this.#judgesWaves ? this.#chooseAmongAll(record) : this.#chooseAmongClashing(record);
    if (this.#block < 0) return;
    const tenure = Math.floor(perBlock * candidates + this.#random() * tenureSpread);
    this.#bannedUntil[this.#block * table.waveCount + table.waveOf[this.#block]] = this.#moves + 2 + tenure;
    table.move(this.#block, this.#wave);
  }

  #slice(best: { plan: Plan; faults: number }, end: number): void {
    const { table } = this;
    const tenure = tenureABlock(table.rules);
    let faults = this.#faults();
    for (const until = table.work + SLICE; faults > 0 && this.#moves < end && table.work < until; this.#moves++) {
      this.#step(best.faults - faults, tenure, TENURE_SPREAD);
      faults = this.#faults();
      // Taking the latest of equal plans lets runs that follow one another drift apart.
      if (faults > best.faults) continue;
      best.faults = faults;
      best.plan.set(table.waveOf);
    }
  }

  #load(plan: Plan): void {
    const { table } = this;
    for (let block = 0; block < plan.length; block++) table.move(block, plan[block]);
    for (let block = 0; block < plan.length; block++) {
      if (plan[block] >= 0) continue;
      let [best, least] = [0, Number.POSITIVE_INFINITY];
      for (let wave = 0; wave < table.waveCount; wave++) {
        const cost = this.#costOfJoining(block, wave) + this.#random() / 2;
        if (cost < least) [best, least] = [wave, cost];
      }
      table.move(block, best);
    }
  }

  #waveFaults(size: number, loss: number): number {
    const over = loss - this.table.rules.limit;
    const { least, most } = this.#sizes;
    return Math.max(0, size - most, least - size) + (over > 0 ? Math.ceil(over / this.#lossUnit) : 0);
  }

  #faults(): number {
    const { total, size, loss, waveCount } = this.table;
    let faults = total;
    if (this.#judgesWaves)
      for (let wave = 0; wave < waveCount; wave++) faults += this.#waveFaults(size[wave], loss[wave]);
    return faults;
  }

  /** The faults that a block adds to a wave, whether or not it is in it now. */
  #costOfJoining(block: number, wave: number): number {
    const { table } = this;
    const at = block * table.waveCount + wave;
    const added = table.rules.hasWeights ? table.added[at] : 0;
    const isIn = table.waveOf[block] === wave;
    const size = table.size[wave] - (isIn ? 1 : 0);
    const loss = table.loss[wave] - (isIn ? added : 0);
    return table.clashes[at] + this.#waveFaults(size + 1, loss + added) - this.#waveFaults(size, loss);
  }

  /** Chooses the best move, and returns how many blocks it chose among. A banned move must gain more than `record`. */
  #chooseAmongClashing(record: number): number {
    const { clashes, clashing, clashingCount, waveCount, waveOf } = this.table;
    const bannedUntil = this.#bannedUntil;
    const now = this.#moves;
    let least = 0x3fffffff;
    let ties = 0;
    let chosen = -1;
    for (let index = 0; index < clashingCount; index++) {
      const row = clashing[index] * waveCount;
      const own = row + waveOf[clashing[index]];
      const before = clashes[own];
      for (let at = row, end = row + waveCount; at < end; at++) {
        const change = clashes[at] - before;
        if (change > least || at === own || (bannedUntil[at] > now && change >= record)) continue;
        ties = change < least ? 1 : ties + 1;
        least = change;
        if (ties === 1 || this.#random() * ties < 1) chosen = at;
      }
    }
    this.table.work += clashingCount * waveCount;
    this.#block = chosen < 0 ? -1 : Math.floor(chosen / waveCount);
    this.#wave = chosen % waveCount;
    return clashingCount;
  }

  #chooseAmongAll(record: number): number {
    const { table } = this;
    const { waveCount, waveOf, size, loss } = table;
    const everyWave = [...size.keys()];
    const tooSmall = everyWave.filter((wave) => size[wave] < this.#sizes.least);
    let least = Number.POSITIVE_INFINITY;
    let ties = 0;
    let candidates = 0;
    this.#block = -1;
    for (let block = 0; block < waveOf.length; block++) {
      const own = waveOf[block];
      const clashes = table.clashes[block * waveCount + own] > 0;
      const isAtFault =
        clashes ||
        size[own] > this.#sizes.most ||
        (loss[own] > table.rules.limit && table.added[block * waveCount + own] > 0);
      const targets = isAtFault ? everyWave : tooSmall;
      if (targets.length === 0) continue;
      if (isAtFault) candidates++;
      const before = this.#costOfJoining(block, own);
      for (const wave of targets) {
        const change = this.#costOfJoining(block, wave) - before;
        if (
          change > least ||
          wave === own ||
          (this.#bannedUntil[block * waveCount + wave] > this.#moves && change >= record)
        )
          continue;
        ties = change < least ? 1 : ties + 1;
        least = change;
        if (this.#random() * ties >= 1) continue;
        this.#block = block;
        this.#wave = wave;
      }
      table.work += 5 * targets.length;
    }
    table.work += waveOf.length;
    // A wave can be over its limit although no one block adds to its loss. Then any block may start the way out.
    if (this.#block < 0 && waveCount > 1) {
      this.#block = Math.floor(this.#random() * waveOf.length);
      this.#wave = (waveOf[this.#block] + 1 + Math.floor(this.#random() * (waveCount - 1))) % waveCount;
    }
    return Math.min(candidates, table.clashingCount + TENURE_SPREAD);
  }
}
