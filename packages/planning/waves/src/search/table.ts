import { FORBIDDEN, type Rules } from '../rules.js';

/** Entries of a table past which it would take more memory than the network does. */
export const MOST_TABLE_ENTRIES = 5e6;

/** Blocks in a fixed number of waves, safe or not, with what each block would add to each wave kept up to date. */
export class Table {
  readonly rules: Rules;
  readonly waveCount: number;
  /** -1 for a block that is in no wave yet. */
  readonly waveOf: Int32Array;
  readonly size: Int32Array;
  /** At `block * waveCount + wave`: the rivals, and copies too many, that the block would bring to that wave. */
  readonly clashes: Int32Array;
  /** Likewise the weight that it would lose, if items have weights; and what each wave loses now. */
  readonly added: Float64Array;
  readonly loss: Float64Array;
  /** The clashes in all waves. */
  total = 0;
  /** The blocks that clash in their own wave are the first `clashingCount`. */
  readonly clashing: Int32Array;
  clashingCount = 0;
  /** Steps taken, which stand in for time. */
  work = 0;
  readonly #placeOf: Int32Array;
  /** What breaking each rule counts for: 1, until {@link stress} raises it. */
  readonly #pairStress: Int32Array;
  readonly #itemStress: Int32Array;

  constructor(rules: Rules, waveCount: number) {
    const { blockCount, hasWeights } = rules;
    this.rules = rules;
    this.waveCount = waveCount;
    this.waveOf = new Int32Array(blockCount).fill(-1);
    this.size = new Int32Array(waveCount);
    this.clashes = new Int32Array(blockCount * waveCount);
    this.added = new Float64Array(hasWeights ? blockCount * waveCount : 0);
    this.loss = new Float64Array(waveCount);
    this.clashing = new Int32Array(blockCount);
    this.#placeOf = new Int32Array(blockCount).fill(-1);
    this.#pairStress = new Int32Array(rules.rivals.items.length).fill(1);
    this.#itemStress = new Int32Array(rules.slack.length).fill(1);
    rules.block.forEach((block, entry) => {
      const item = rules.item[entry];
      if (rules.copies[entry] <= rules.slack[item] || rules.weight[item] === FORBIDDEN) return;
      for (let wave = 0; wave < waveCount; wave++) this.added[block * waveCount + wave] += rules.weight[item];
    });
  }

  /** Whether the block, which is not in this wave, could join it and break no rule. */
  admits(block: number, wave: number, maxSize: number): boolean {
    const at = block * this.waveCount + wave;
    if (this.clashes[at] !== 0 || this.size[wave] >= maxSize) return false;
    return !this.rules.hasWeights || this.loss[wave] + this.added[at] <= this.rules.limit;
  }

  /** Moves a block to a wave, or out of all for -1. */
  move(block: number, to: number): void {
    const { waveOf, clashes, waveCount } = this;
    const from = waveOf[block];
    if (from === to) return;
    const { start, items } = this.rules.rivals;
    const end = start[block + 1];
    const stress = this.#pairStress;
    if (from >= 0) {
      this.#count(block, from, -1);
      for (let at = start[block]; at < end; at++) {
        const rival = items[at];
        clashes[rival * waveCount + from] -= stress[at];
        if (waveOf[rival] === from) this.#note(rival);
      }
    }
    if (to >= 0) {
      this.#count(block, to, 1);
      for (let at = start[block]; at < end; at++) {
        const rival = items[at];
        clashes[rival * waveCount + to] += stress[at];
        if (waveOf[rival] === to) this.#note(rival);
      }
    }
    this.work += 2 * (end - start[block]) + 4;
    waveOf[block] = -1;
    const { entriesOf } = this.rules;
    for (let at = entriesOf.start[block]; at < entriesOf.start[block + 1]; at++)
      this.#moveCopies(entriesOf.items[at], from, to);
    waveOf[block] = to;
    this.#note(block);
  }

  /** Makes every rule that is broken now count for one more, which fills in the hollow that a search is caught in. */
  stress(): void {
    const { waveOf, clashes, waveCount } = this;
    const { rivals, entriesOf, item: itemOf, weight } = this.rules;
    const broken = new Set<number>();
    for (let index = 0; index < this.clashingCount; index++) {
      const block = this.clashing[index];
      const wave = waveOf[block];
      for (let at = rivals.start[block]; at < rivals.start[block + 1]; at++) {
        if (waveOf[rivals.items[at]] !== wave) continue;
        // The rival clashes too, and raises its own side of the pair.
        this.#pairStress[at]++;
        this.total += block < rivals.items[at] ? 1 : 0;
        clashes[block * waveCount + wave]++;
      }
      for (let at = entriesOf.start[block]; at < entriesOf.start[block + 1]; at++) {
        const item = itemOf[entriesOf.items[at]];
        if (weight[item] === FORBIDDEN && this.#excess(item, wave) > 0) broken.add(item);
      }
      this.work +=
        rivals.start[block + 1] - rivals.start[block] + 6 * (entriesOf.start[block + 1] - entriesOf.start[block]);
    }
    for (const item of broken) this.#stressItem(item);
  }

  /** The copies too many that a wave holds of an item, which is negative while there is room. */
  #excess(item: number, wave: number): number {
    const { start, block: holder, copies, slack } = this.rules;
    let excess = -slack[item];
    for (let entry = start[item]; entry < start[item + 1]; entry++)
      if (this.waveOf[holder[entry]] === wave) excess += copies[entry];
    return excess;
  }

  #stressItem(item: number): void {
    const { start, block: holder, copies } = this.rules;
    const { waveOf, waveCount } = this;
    this.#itemStress[item]++;
    for (let wave = 0; wave < waveCount; wave++) {
      const excess = this.#excess(item, wave);
      this.total += Math.max(0, excess);
      for (let entry = start[item]; entry < start[item + 1]; entry++) {
        const without = excess - (waveOf[holder[entry]] === wave ? copies[entry] : 0);
        this.clashes[holder[entry] * waveCount + wave] += Math.max(0, without + copies[entry]) - Math.max(0, without);
      }
    }
    this.work += 2 * waveCount * (start[item + 1] - start[item]);
  }

  #count(block: number, wave: number, sign: number): void {
    this.size[wave] += sign;
    this.total += sign * this.clashes[block * this.waveCount + wave];
    if (this.rules.hasWeights) this.loss[wave] += sign * this.added[block * this.waveCount + wave];
  }

  /** Tells the other holders of an item that this entry's copies have moved. */
  #moveCopies(moved: number, from: number, to: number): void {
    const { start, item: itemOf, block: holder, copies } = this.rules;
    const { waveOf } = this;
    const item = itemOf[moved];
    let loadFrom = 0;
    let loadTo = 0;
    for (let entry = start[item], end = start[item + 1]; entry < end; entry++) {
      const wave = waveOf[holder[entry]];
      if (wave === from) loadFrom += copies[entry];
      else if (wave === to) loadTo += copies[entry];
    }
    this.work += 2 * (start[item + 1] - start[item]);
    // In a wave that has room for this block and any other, nothing changes.
    const room = this.rules.slack[item] - copies[moved] - this.rules.mostCopies[item];
    if (from >= 0 && loadFrom > room) this.#spread(moved, from, loadFrom, -1);
    if (to >= 0 && loadTo > room) this.#spread(moved, to, loadTo, 1);
  }

  /** @param load The item's copies in this wave, without those that moved. */
  #spread(moved: number, wave: number, load: number, sign: number): void {
    const { start, item: itemOf, block: holder, copies, slack, weight } = this.rules;
    const { waveOf, waveCount } = this;
    const item = itemOf[moved];
    const mine = copies[moved];
    const isForbidden = weight[item] === FORBIDDEN;
    for (let entry = start[item], end = start[item + 1]; entry < end; entry++) {
      const other = holder[entry];
      const theirs = copies[entry];
      // The copies too many without either block, which is negative while there is room.
      const over = load - (waveOf[other] === wave ? theirs : 0) - slack[item];
      if (over + mine + theirs <= 0 || entry === moved) continue;
      if (isForbidden) {
        const change = over + mine + theirs - Math.max(0, over + mine) - Math.max(0, over + theirs) + Math.max(0, over);
        this.clashes[other * waveCount + wave] += sign * change * this.#itemStress[item];
        if (waveOf[other] === wave) this.#note(other);
      } else {
        const change = (over + mine > 0 ? 0 : 1) - (over + theirs > 0 && over <= 0 ? 1 : 0);
        this.added[other * waveCount + wave] += sign * change * weight[item];
      }
    }
  }

  /** Brings the list of clashing blocks up to date for one block. */
  #note(block: number): void {
    const wave = this.waveOf[block];
    const place = this.#placeOf[block];
    if (wave >= 0 && this.clashes[block * this.waveCount + wave] > 0) {
      if (place >= 0) return;
      this.#placeOf[block] = this.clashingCount;
      this.clashing[this.clashingCount++] = block;
    } else if (place >= 0) {
      const last = this.clashing[--this.clashingCount];
      this.clashing[place] = last;
      this.#placeOf[last] = place;
      this.#placeOf[block] = -1;
    }
  }
}
