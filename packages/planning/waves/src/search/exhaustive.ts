// Backtracking that always places the block with the fewest waves open to it (Brélaz's DSATUR, 1979).
import { type Plan, SLICE, type Steps } from '../plan.js';
import type { Rules } from '../rules.js';
import { hardestFirst } from './first-fit.js';
import { Table } from './table.js';

/**
 * A plan in so many waves, or undefined once it has shown that there is none.
 *
 * @param apart Blocks of which no two may share a wave. They are placed first, which rules out plans that differ in numbering alone.
 */
export function* searchExhaustively(
  rules: Rules,
  waveCount: number,
  maxSize: number,
  apart: readonly number[],
): Steps<Plan | undefined> {
  if (apart.length > waveCount) return undefined;
  const table = new Table(rules, waveCount);
  for (const [wave, block] of apart.entries()) table.move(block, wave);
  const { waveOf, size } = table;
  const order = hardestFirst(rules);
  // Empty waves are all alike, so only the first is tried.
  const usable = (): number => (size.includes(0) ? size.indexOf(0) + 1 : waveCount);
  const nextBlock = (): number => {
    const waves = usable();
    let chosen = -1;
    let fewest = waves + 1;
    for (let at = 0; at < order.length && fewest > 0; at++) {
      if (waveOf[order[at]] >= 0) continue;
      let open = 0;
      for (let wave = 0; wave < waves && open < fewest; wave++) if (table.admits(order[at], wave, maxSize)) open++;
      table.work += 2 * waves;
      if (open >= fewest) continue;
      chosen = order[at];
      fewest = open;
    }
    table.work += order.length + 50;
    return chosen;
  };
  let until = SLICE;
  for (const path = [nextBlock()]; path.length > 0; ) {
    const block = path[path.length - 1];
    if (block < 0) return waveOf;
    let wave = waveOf[block] + 1;
    table.move(block, -1);
    const waves = usable();
    while (wave < waves && !table.admits(block, wave, maxSize)) wave++;
    if (wave >= waves) path.pop();
    else {
      table.move(block, wave);
      path.push(nextBlock());
    }
    if (table.work < until) continue;
    until = table.work + SLICE;
    yield;
  }
  return undefined;
}
