// Explains one removal, by breadth-first search over the edges of its transaction.
import type { Removal, Transaction } from './history.js';
import type { Edge, Why } from './types.js';

/** For each key a cascade reached, its parent on a shortest path from the candidate. */
type Tree = Map<string, string>;

/** Most transactions are never asked about, so their trees are grown on the first question, and die with them. */
const forests = new WeakMap<Transaction, Map<string, Tree>>();

function growTree(candidate: string, slices: (readonly Edge[])[]): Tree {
  const children = new Map<string, string[]>();
  for (const edges of slices) {
    for (const [parent, child] of edges) {
      const known = children.get(parent);
      if (known) known.push(child);
      else children.set(parent, [child]);
    }
  }
  const tree: Tree = new Map([[candidate, candidate]]);
  // A Map's iterator sees what is added on the way, which makes the tree its own queue.
  for (const parent of tree.keys()) {
    for (const child of children.get(parent) ?? []) if (!tree.has(child)) tree.set(child, parent);
  }
  return tree;
}

function forestOf(transaction: Transaction): Map<string, Tree> {
  let forest = forests.get(transaction);
  if (forest) return forest;
  const slices = new Map<string, (readonly Edge[])[]>();
  for (const { candidate, edges } of transaction.records) {
    const known = slices.get(candidate);
    if (known) known.push(edges);
    else slices.set(candidate, [edges]);
  }
  forest = new Map(Array.from(slices, ([candidate, edges]) => [candidate, growTree(candidate, edges)]));
  forests.set(transaction, forest);
  return forest;
}

/** `key` itself must be visible. The record's hash is left out, since it would let a reader test guesses at names. */
export function explain(key: string, { record, transaction }: Removal, visible: (key: string) => boolean): Why {
  const { candidate, reason, tier, time, sequence } = record;
  const cascade = key !== candidate;
  const named = !cascade || visible(candidate);
  const tree = cascade ? forestOf(transaction).get(candidate) : undefined;
  const chain: Edge[] = [];
  let redacted = !named;
  for (let child = key; child !== candidate; ) {
    const parent = tree?.get(child);
    if (parent === undefined) break;
    if (!visible(parent)) {
      redacted = true;
      break;
    }
    chain.push([parent, child]);
    child = parent;
  }
  chain.reverse();
  return { reason, tier, time, sequence, cascade, candidate: named ? candidate : undefined, chain, redacted };
}
