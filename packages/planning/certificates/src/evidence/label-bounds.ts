import type { Network } from '@servicecut/network';
import type { Tries } from './labels.js';

/** "Every block that is in at least `times` of these sets loses `weight`." */
interface Charge {
  readonly sets: number[];
  readonly times: number;
  weight: number;
}

/** Splits charges on long labels bit by bit. Equal charges merge, so parts that labels share are visited once. */
function chargeLongLabels({ low, high, first, level }: Tries, charges: Charge[], bound: Float64Array): void {
  const byLevel = Array.from({ length: 33 }, () => new Map<string, Charge>());
  const add = (sets: number[], times: number, weight: number): void => {
    if (sets.length < times) return;
    if (sets.every((set) => set === sets[0])) {
      bound[sets[0]] += weight;
      return;
    }
    const top = sets.reduce((most, set) => Math.max(most, level[set], 32 - Math.clz32(first[set] ^ first[sets[0]])), 0);
    const key = `${times}:${sets}`;
    const earlier = byLevel[top].get(key);
    if (earlier) earlier.weight += weight;
    else byLevel[top].set(key, { sets, times, weight });
  };
  for (const { sets, times, weight } of charges) add(sets, times, weight);
  for (let top = 32; top > 0; top--) {
    for (const { sets, times, weight } of byLevel[top].values()) {
      for (const [bit, half] of [low, high].entries()) {
        const onSide = sets.filter((set) => level[set] === top || ((first[set] >> (top - 1)) & 1) === bit);
        add(
          onSide.map((set) => (level[set] === top ? half[set] : set)),
          times,
          weight,
        );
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
    if (anyLong) long.push({ sets: [...sets.subarray(0, count)], times, weight });
    else for (let at = 0; at < count; at++) tally(sets[at], demand, times, weight);
  }
  chargeLongLabels(tries, long, bound);
  for (let set = signature.length - 1; set >= firstUnion; set--) {
    bound[low[set]] += bound[set];
    bound[high[set]] += bound[set];
  }
  return bound.subarray(1, firstUnion);
}
