import { badArgument, ServicecutError } from '@servicecut/errors';
import type { Amounts } from './network.js';

/** A double gives back any decimal of 15 digits unchanged; whole numbers go on to 2^53. */
const LARGEST_DECIMAL_TOTAL = 1e15;
/** The largest power of ten that a double holds exactly. */
const MOST_DECIMALS = 22;

/** The shortest decimal that prints as `value`, as digits × 10^exponent. */
function decimalParts(value: number): [digits: string, exponent: number] {
  const [mantissa, exponent] = value.toExponential().split('e');
  const digits = mantissa.replace('.', '');
  return [digits, Number(exponent) - digits.length + 1];
}

/** Scales without text, where the total is well within what is exact. Only one such decimal gives each value. */
function withFewDecimals(values: Float64Array, total: number): Amounts | undefined {
  let [decimals, scale] = [0, 1];
  for (let index = 0; index < values.length; index++) {
    for (; Math.round(values[index] * scale) / scale !== values[index]; scale *= 10)
      if (++decimals > MOST_DECIMALS) return undefined;
  }
  if (total * scale > LARGEST_DECIMAL_TOTAL / 10) return undefined;
  return { units: values.map((value) => Math.round(value * scale)), decimals };
}

/** Scales non-negative values by one power of ten to whole numbers whose total is exact, or refuses. */
export function scaleToUnits(values: Float64Array, what: string, placeOf: (index: number) => string): Amounts {
  let total = 0;
  let whole = true;
  for (let index = 0; index < values.length; index++) {
    total += values[index];
    whole &&= Number.isInteger(values[index]);
  }
  if (whole && total <= Number.MAX_SAFE_INTEGER) return { units: values, decimals: 0 };
  const usual = whole ? undefined : withFewDecimals(values, total);
  if (usual) return usual;

  const digits = new Float64Array(values.length);
  const exponents = new Int16Array(values.length);
  let finest = -1;
  values.forEach((value, index) => {
    if (value === 0) return;
    const [text, exponent] = decimalParts(value);
    digits[index] = Number(text);
    exponents[index] = exponent;
    if (finest < 0 || exponent < exponents[finest]) finest = index;
  });
  const decimals = -exponents[finest];
  const units = digits.map((value, index) => value && value * 10 ** (exponents[index] + decimals));
  if (Math.abs(decimals) > MOST_DECIMALS || units.reduce((sum, value) => sum + value, 0) > LARGEST_DECIMAL_TOTAL) {
    throw new ServicecutError(
      'limit',
      `the ${what}s cannot be added exactly: they total about ${total.toPrecision(3)}, and ${values[finest]} ` +
        'needs more than 15 significant digits beside that',
      { place: placeOf(finest), fix: `Round the ${what}s, or give them in a coarser unit` },
    );
  }
  return { units, decimals };
}

/** Text such as "12" is taken for its number. */
function asNumber(amounts: Amounts, place: string, value: unknown): number {
  if (typeof amounts?.decimals !== 'number') throw badArgument('amounts', '{ units, decimals }', amounts);
  if (typeof value === 'number' || (typeof value === 'string' && /^-?[\d.]+$/.test(value))) return Number(value);
  throw badArgument(place, 'a number', value);
}

/**
 * The fewest whole units that make at least this amount.
 *
 * @example
 * ```js
 * import { createNetwork, unitsFor } from '@servicecut/network';
 *
 * const { size } = createNetwork({ origin: 'origin', locations: [{ id: 'edge', size: 0.5 }] }).nodes;
 * console.log(size.decimals, unitsFor(size, 0.25)); // => 1 3
 * ```
 */
export function unitsFor(amounts: Amounts, amount: number): number {
  const nearest = Math.round(asNumber(amounts, 'amount', amount) * 10 ** amounts.decimals);
  return toAmount(amounts, nearest) < amount ? nearest + 1 : nearest;
}

/**
 * Converts a number of units, such as a sum of some of `amounts.units`, to the amount it stands for.
 *
 * @example
 * ```js
 * import { createNetwork, toAmount } from '@servicecut/network';
 *
 * const { size } = createNetwork({ origin: 'o', locations: [{ id: 'a', size: 0.1 }, { id: 'b', size: 0.2 }] }).nodes;
 * console.log(toAmount(size, size.units[0] + size.units[1])); // => 0.3
 * ```
 */
export function toAmount(amounts: Amounts, units: number): number {
  if (typeof amounts?.decimals !== 'number' || typeof units !== 'number')
    return toAmount(amounts, asNumber(amounts, 'units', units));
  const { decimals } = amounts;
  if (decimals === 0) return units;
  return decimals > 0 ? units / 10 ** decimals : units * 10 ** -decimals;
}

/** The most whole units that make no more than this amount. */
export function unitsWithin(amounts: Amounts, amount: number): number {
  const enough = unitsFor(amounts, amount);
  return Math.min(Number.MAX_SAFE_INTEGER - 1, toAmount(amounts, enough) > amount ? enough - 1 : enough);
}
