// If L(origin) is empty and L(v) ⊆ {block(v)} ∪ L(u) on every link u → v between reached nodes, then by induction
// along any path each block in L(v) cuts v off. So labels bound every block's impact from below.

import { quote } from '@servicecut/errors';
import type { Network } from '@servicecut/network';
import { idAt } from '@servicecut/network/internal';
import { fieldsOf, integersOf, reject } from '../rules.js';

/** The label sets, once known to be binary tries: all blocks of a set agree with `first` above bit `level - 1`. */
export interface Tries {
  /** Sets below this are empty or single blocks, and have level 0. */
  readonly firstUnion: number;
  readonly low: Int32Array;
  readonly high: Int32Array;
  readonly first: Int32Array;
  readonly level: Uint8Array;
  /** One hashed bit for each block: sets whose signatures do not meet have no block in common. */
  readonly signature: Int32Array;
}

function checkTries(blockCount: number, lows: Int32Array, highs: Int32Array): Tries {
  const firstUnion = blockCount + 1;
  const count = firstUnion + lows.length;
  const [low, high, first, signature] = Array.from({ length: 4 }, () => new Int32Array(count));
  const level = new Uint8Array(count);
  low.set(lows, firstUnion);
  high.set(highs, firstUnion);
  for (let set = 1; set < firstUnion; set++) {
    first[set] = set - 1;
    signature[set] = 1 << (Math.imul(set, 0x9e3779b1) >>> 27);
  }
  for (let set = firstUnion; set < count; set++) {
    const a = low[set];
    const b = high[set];
    if (a < 1 || a >= set || b < 1 || b >= set) reject('label-structure', `set ${set} is not made of earlier sets`);
    level[set] = 32 - Math.clz32(first[a] ^ first[b]);
    if (first[a] > first[b] || level[set] <= level[a] || level[set] <= level[b]) {
      reject('label-structure', `the halves of set ${set} overlap or are out of order`);
    }
    first[set] = first[a];
    signature[set] = signature[a] | signature[b];
  }
  return { firstUnion, low, high, first, level, signature };
}

/** Builds the test "a ⊆ b ∪ {extra}". It recurses on levels, of which there are at most 32. */
function subsetTest({ low, high, first, level }: Tries): (a: number, b: number, extra: number) => boolean {
  const knownInside = new Int32Array(level.length);
  const isSubset = (a: number, b: number, extra: number): boolean => {
    if (a === 0 || a === b || a === extra + 1) return true;
    if (b === 0 || (level[a] === 0 && level[b] === 0)) return false;
    if (knownInside[a] === b) return true;
    let holds: boolean;
    if (level[a] < level[b]) holds = isSubset(a, (first[a] >> (level[b] - 1)) & 1 ? high[b] : low[b], extra);
    else if (level[a] > level[b]) holds = isSubset(low[a], b, extra) && isSubset(high[a], b, extra);
    else holds = isSubset(low[a], low[b], extra) && isSubset(high[a], high[b], extra);
    // Remembered only where `extra` lies outside a's range, and so played no part.
    if (holds && extra >> level[a] !== first[a] >> level[a]) knownInside[a] = b;
    return holds;
  };
  return isSubset;
}

/** Confirms that every block in a reached node's label cuts that node off. */
export function checkLabels(network: Network, reached: Uint8Array, evidence: unknown): [Tries, label: Int32Array] {
  const { nodes } = network;
  const { block } = nodes;
  const { start, items } = network.links;
  const fields = fieldsOf(evidence, 'labels', ['low', 'high', 'ofNode']);
  const lows = integersOf(fields.low, 'labels.low');
  const tries = checkTries(network.blocks.cost.units.length, lows, integersOf(fields.high, 'labels.high', lows.length));
  const label = integersOf(fields.ofNode, 'labels.ofNode', block.length);
  // A label of nothing but the node's own block holds on every link.
  const needsLinks = new Uint8Array(block.length);
  for (let node = 0; node < block.length; node++) {
    const set = label[node];
    if (set < 0 || set >= tries.level.length)
      reject('label-structure', `${quote(idAt(nodes, node))} has no set ${set}`);
    if (set === 0 || set === block[node] + 1) continue;
    if (node >= network.locationCount) reject('label-origin', `the origin ${quote(idAt(nodes, node))} has a label`);
    needsLinks[node] = reached[node];
  }
  const isSubset = subsetTest(tries);
  for (let from = 0; from < block.length; from++) {
    if (reached[from] === 0) continue;
    for (let at = start[from], end = start[from + 1]; at < end; at++) {
      const to = items[at];
      if (needsLinks[to] === 1 && !isSubset(label[to], label[from], block[to])) {
        reject(
          'label-link',
          `the label of ${quote(idAt(nodes, to))} has a block that the way from ${quote(idAt(nodes, from))} avoids`,
        );
      }
    }
  }
  return [tries, label];
}
