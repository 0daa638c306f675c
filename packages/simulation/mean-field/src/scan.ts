import { checkObject } from '@servicecut/errors/internal';
import { checkWhole } from './arguments.js';

/**
 * The miss ratio of RANDOM on a loop over `objects` keys, on which LRU and FIFO always miss:
 * 1 + W(-b exp(-b)) / b, where b is objects / capacity and W is the principal branch of Lambert's function.
 *
 * @example
 * ```js
 * import { scanMissRatio } from '@servicecut/mean-field';
 *
 * console.log(scanMissRatio({ objects: 200, capacity: 100 }).toFixed(3)); // => 0.797
 * ```
 */
export function scanMissRatio(loop: { readonly objects: number; readonly capacity: number }): number {
  checkObject('loop', loop);
  const { objects, capacity } = loop;
  checkWhole('objects', objects, 1);
  checkWhole('capacity', capacity, 1);
  if (capacity >= objects) return 0;
  // W loses half its digits near b = 1, so this solves its equation, m = 1 - exp(-bm), for m itself.
  // That is convex, so Newton's steps fall from 1 to the root and never reach the false one at 0.
  const b = objects / capacity;
  for (let miss = 1; ; ) {
    const next = miss - (miss + Math.expm1(-b * miss)) / (1 - b * Math.exp(-b * miss));
    if (!(next < miss && next > 0)) return miss;
    miss = next;
  }
}
