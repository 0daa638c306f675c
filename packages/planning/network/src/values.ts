import { badArgument, quote, ServicecutError } from '@servicecut/errors';

const PREFIXES = 'kmgtpe';
const QUANTITY = /^\+?(\d+\.?\d*|\.\d+)(?:e([+-]?\d{1,3}))?\s*(?:([kmgtpe])(i?)(b?)|b|bytes?)?$/i;

/**
 * Reads a number that is not negative, with an optional unit: `12.5`, `1e6`, `2TB` (powers of 1,000) or `16 MiB`
 * (powers of 1,024). The scaling is exact, so `1.1GB` is 1,100,000,000. Binary units are rounded up to whole bytes.
 *
 * @example
 * ```js
 * import { parseQuantity } from '@servicecut/network';
 *
 * console.log(parseQuantity('1.5 GB'), parseQuantity('2KiB')); // => 1500000000 2048
 * ```
 */
export function parseQuantity(text: string): number {
  if (typeof text !== 'string') throw badArgument('text', 'text', text);
  const match = QUANTITY.exec(text.trim());
  if (match) {
    const [, digits, exponent = '0', prefix, binary] = match;
    const power = prefix ? PREFIXES.indexOf(prefix.toLowerCase()) + 1 : 0;
    // A fraction of a byte would use up the digits that exact sums need. Upward, so that two of 1.1TiB make 2.2TiB.
    const value = binary
      ? Math.ceil(Number(`${digits}e${exponent}`) * 1024 ** power)
      : Number(`${digits}e${+exponent + 3 * power}`);
    if (Number.isFinite(value)) return value;
  }
  throw new ServicecutError('bad-input', `expected a number that is not negative, found ${quote(text)}`, {
    fix: 'Write it like 1500, 12.5, 2TB or 16MiB',
  });
}

const YES = /^(true|yes|y|t|on|x|1(\.0+)?)$/i;
const NO = /^(false|no|n|f|off|0(\.0+)?)$/i;

/**
 * Reads yes or no as people write them: `true`, `TRUE`, `yes`, `y`, `1`, and their opposites.
 *
 * @example
 * ```js
 * import { parseFlag } from '@servicecut/network';
 *
 * console.log(parseFlag('Yes'), parseFlag('0')); // => true false
 * ```
 */
export function parseFlag(text: string): boolean {
  if (typeof text !== 'string') throw badArgument('text', 'text', text);
  if (YES.test(text.trim())) return true;
  if (NO.test(text.trim())) return false;
  throw new ServicecutError('bad-input', `expected yes or no, found ${quote(text)}`, {
    fix: 'Write true or false, yes or no, 1 or 0',
  });
}
