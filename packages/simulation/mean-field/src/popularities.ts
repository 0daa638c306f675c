import { badArgument, ServicecutError } from '@servicecut/errors';
import { checkWhole, isNonNegative } from './arguments.js';
import { sum } from './matrix.js';

/** Solving holds two copies at 8 bytes an object, and this keeps them under a gigabyte. */
const MOST_OBJECTS = 50_000_000;

/**
 * Each object's share of the requests when the one of rank r gets a share in proportion to r^-theta.
 *
 * @example
 * ```js
 * import { zipfPopularities } from '@servicecut/mean-field';
 *
 * console.log(Array.from(zipfPopularities(3, 1), (share) => share.toFixed(2))); // => [ '0.55', '0.27', '0.18' ]
 * ```
 */
export function zipfPopularities(objects: number, theta: number): Float64Array {
  checkWhole('objects', objects, 1);
  if (!isNonNegative(theta)) throw badArgument('theta', 'a number of at least 0', theta);
  if (objects > MOST_OBJECTS) {
    throw new ServicecutError('limit', `expected at most ${MOST_OBJECTS}, found ${objects}`, { place: 'objects' });
  }
  const shares = new Float64Array(objects);
  for (let i = 0; i < objects; i++) shares[i] = Math.exp(-theta * Math.log(i + 1));
  const total = sum(shares, 0, objects);
  for (let i = 0; i < objects; i++) shares[i] /= total;
  return shares;
}

/** The request rates of the objects that are ever requested: ascending, and summing to 1. */
export function ratesOf(popularities: ArrayLike<number>): Float64Array {
  if (!(Number.isInteger(popularities?.length) && popularities.length >= 0))
    throw badArgument('popularities', 'a list of numbers', popularities);
  const count = popularities.length;
  const rates = new Float64Array(count);
  let largest = 0;
  let ascending = true;
  // Backwards, since popularities usually come by rank and then need no sorting.
  for (let i = 0; i < count; i++) {
    const at = count - 1 - i;
    const weight = popularities[at];
    if (!isNonNegative(weight)) throw badArgument(`popularities[${at}]`, 'a number of at least 0', weight);
    if (weight < largest) ascending = false;
    else largest = weight;
    rates[i] = weight;
  }
  if (largest === 0) {
    throw new ServicecutError('bad-argument', 'no object is ever requested', {
      place: 'popularities',
      fix: 'Give at least one a popularity above 0',
    });
  }
  if (!ascending) rates.sort();
  // Dividing by the largest first keeps the sum finite.
  for (let i = 0; i < count; i++) rates[i] /= largest;
  const total = sum(rates, 0, count);
  for (let i = 0; i < count; i++) rates[i] /= total;
  return rates.subarray(rates.findIndex((rate) => rate > 0));
}
