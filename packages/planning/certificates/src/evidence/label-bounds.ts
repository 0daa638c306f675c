import type { Network } from '@servicecut/network';
import type { Tries } from './labels.js';

/** "Every block that is in at least `times` of these sets loses `weight`", where `sets[i]` counts `copies[i]` times. */
interface Charge {
  readonly sets: number[];
  readonly copies: number[];
  readonly times: number;
  weight: number;
}

/** Splits charges on long labels bit by bit. Equal sets and equal charges merge, so shared parts are visited once. */
function chargeLongLabels({ low, high, first, level }: Tries, charges: Charge[], bound: Float64Array): void {
  const byLevel = Array.from({ length: 33 }, () => new Map<string, Charge>());
  const copiesOf = new Int32Array(level.length);
  /** Files the charge that remains when each set is replaced by a part of it, which may be the empty set 0. */
  const add = (charge: Charge, partOf: (set: number) => number): void => {
    const { times, weight } = charge;
    const sets: number[] = [];
    charge.sets.forEach((set, at) => {
      const part = partOf(set);
      if (part === 0) return;
      if (copiesOf[part] === 0) sets.push(part);
      copiesOf[part] += charge.copies[at];
    });
    const copies = sets.map((set) => copiesOf[set]);
    for (const set of sets) copiesOf[set] = 0;
    const total = copies.reduce((sum, each) => sum + each, 0);
    if (total < times) return;
    // One set decides if it is enough by itself and the others together are not.
    const decisive = copies.findIndex((each) => each >= times && total - each < times);
    if (decisive >= 0) {
      bound[sets[decisive]] += weight;
      return;
    }
    const top = sets.reduce((most, set) => Math.max(most, level[set], 32 - Math.clz32(first[set] ^ first[sets[0]])), 0);
    const key = `${times}:${sets}:${copies}`;
    const earlier = byLevel[top].get(key);
    if (earlier) earlier.weight += weight;
    else byLevel[top].set(key, { sets, copies, times, weight });
  };
  for (const charge of charges) add(charge, (set) => set);
  for (let top = 32; top > 0; top--) {
    for (const charge of byLevel[top].values()) {
      for (const [bit, half] of [low, high].entries()) {
        add(charge, (set) => (level[set] === top ? half[set] : ((first[set] >> (top - 1)) & 1) === bit ? set : 0));
      }
    }
    byLevel[top].clear();
  }
}

/** A lower bound on each block's impact, in weight units; infinite where it cuts off protected demand. */
export function labelBounds({ demands }: Network, reached: Uint8Array, tries: Tries, label: Int32Array): Float64Array {
  const { firstUnion, low, high, signature } = tries;
  const {
    servedBy: { start, items },
    weight: { units },
    need,
    protected: guarded,
  } = demands;
  const bound = new Float64Array(signature.length);
  const lastDemand = new Int32Array(firstUnion).fill(-1);
  const timesSeen = new Int32Array(firstUnion);
  const tally = (set: number, demand: number, times: number, weight: number): void => {
    for (; set >= firstUnion; set = high[set]) tally(low[set], demand, times, weight);
    timesSeen[set] = lastDemand[set] === demand ? timesSeen[set] + 1 : 1;
    lastDemand[set] = demand;
    if (timesSeen[set] === times) bound[set] += weight;
  };
  const long: Charge[] = [];
  const sets = new Int32Array(label.length);
  for (let demand = 0; demand < need.length; demand++) {
    // A block takes the demand away if it cuts off all but `need - 1` of its reached servers.
    let count = 0;
    let spared = need[demand] - 1;
    for (let at = start[demand], end = start[demand + 1]; at < end && spared >= 0; at++) {
      if (reached[items[at]] === 0) continue;
      if (label[items[at]] === 0) spared--;
      else sets[count++] = label[items[at]];
    }
    const times = count - spared;
    if (spared < 0 || times < 1) continue;
    const weight = guarded[demand] === 1 ? Number.POSITIVE_INFINITY : units[demand];
    if (count === 1) {
      bound[sets[0]] += weight;
      continue;
    }
    // A full signature marks a label that is too long to list for every demand.
    let anyLong = false;
    let common = -1;
    for (let at = 0; at < count; at++) {
      anyLong ||= signature[sets[at]] === -1;
      common &= signature[sets[at]];
    }
    if (common === 0 && times === count) continue;
    if (anyLong) long.push({ sets: [...sets.subarray(0, count)], copies: new Array(count).fill(1), times, weight });
    else for (let at = 0; at < count; at++) tally(sets[at], demand, times, weight);
  }
  chargeLongLabels(tries, long, bound);
  for (let set = signature.length - 1; set >= firstUnion; set--) {
    bound[low[set]] += bound[set];
    bound[high[set]] += bound[set];
  }
  return bound.subarray(1, firstUnion);
}
