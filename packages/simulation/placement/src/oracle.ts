import { PROGRESS_MASK, type Problem } from './model.js';

/**
 * The cheapest schedule from the same start, if the future is known, any key may move at any time, and capacities are
 * ignored. Keys are then independent, and each is a shortest path over its own requests. Ties go to fewer moves.
 */
export function oracle(problem: Problem, onRequest?: (at: number) => void): { accessCost: number; migrations: number } {
  const { ids, nodes, keyCount, nodeCount, start, latencies, remotePenalty, migrationCost } = problem;
  // For each key and node, the best schedule so far that ends there.
  const access = new Float64Array(keyCount * nodeCount).fill(Infinity);
  const moves = new Int32Array(keyCount * nodeCount);
  for (let key = 0; key < keyCount; key++) access[key * nodeCount + start[key]] = 0;
  const beats = (cell: number, extraMoves: number, other: number): boolean => {
    const more = moves[cell] + extraMoves - moves[other];
    const dearer = access[cell] - access[other] + more * migrationCost;
    return dearer < 0 || (dearer === 0 && more < 0);
  };
  const bestFrom = (row: number): number => {
    let best = row;
    for (let cell = row + 1; cell < row + nodeCount; cell++) if (beats(cell, 0, best)) best = cell;
    return best;
  };
  for (let at = 0; at < ids.length; at++) {
    if ((at & PROGRESS_MASK) === 0) onRequest?.(at);
    const row = ids[at] * nodeCount;
    const best = bestFrom(row);
    for (let cell = row; cell < row + nodeCount; cell++) {
      if (!beats(best, 1, cell)) continue;
      access[cell] = access[best];
      moves[cell] = moves[best] + 1;
    }
    for (let node = 0; node < nodeCount; node++)
      access[row + node] += latencies[node] + (node === nodes[at] ? 0 : remotePenalty);
  }
  const total = { accessCost: 0, migrations: 0 };
  for (let row = 0; row < access.length; row += nodeCount) {
    const best = bestFrom(row);
    total.accessCost += access[best];
    total.migrations += moves[best];
  }
  return total;
}
