import type { Network } from '@servicecut/network';

/** The unit of cost: the leanest breadth-first search over typed arrays, which only counts what it reaches. */
export function traverse({ nodes, links: { start, items }, locationCount }: Network): number {
  const open = nodes.resident.slice();
  const queue = new Int32Array(open.length);
  let count = 0;
  for (let origin = locationCount; origin < open.length; origin++) {
    open[origin] = 0;
    queue[count++] = origin;
  }
  for (let head = 0; head < count; head++) {
    for (let at = start[queue[head]], end = start[queue[head] + 1]; at < end; at++) {
      const to = items[at];
      if (open[to] === 1) {
        open[to] = 0;
        queue[count++] = to;
      }
    }
  }
  return count;
}
