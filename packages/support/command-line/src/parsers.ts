import { InvalidArgumentError } from 'commander';

/** Digits with optional underscores, hexadecimal, or a power of ten such as 2.5e9. Exact at any size. */
export function bigInteger(text: string): bigint {
  const plain = text.replaceAll('_', '');
  if (/^(\d+|0x[\da-f]+)$/i.test(plain)) return BigInt(plain);
  const [, whole, fraction = '', exponent] = /^(\d+)(?:\.(\d+))?e\+?(\d{1,2})$/i.exec(plain) ?? [];
  if (whole === undefined || fraction.length > Number(exponent)) {
    throw new InvalidArgumentError('Give a whole number that is not negative, such as 1000000 or 1e6.');
  }
  return BigInt(whole + fraction) * 10n ** BigInt(Number(exponent) - fraction.length);
}

export function wholeNumber(text: string): number {
  const value = Number(bigInteger(text));
  if (!Number.isSafeInteger(value)) throw new InvalidArgumentError('Give a number below 2^53.');
  return value;
}

export function decimal(text: string): number {
  if (/^(\d+\.?\d*|\.\d+)(e[+-]?\d{1,2})?$/i.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a number that is not negative, such as 0.7.');
}

const MS_PER_UNIT: Record<string, number> = { us: 1e-3, µs: 1e-3, ms: 1, s: 1000 };

/** A time with its unit, in milliseconds. */
export function duration(text: string): number {
  const [, amount, unit] = /^(\d+\.?\d*|\.\d+) ?(us|µs|ms|s)$/.exec(text) ?? [];
  if (unit === undefined) throw new InvalidArgumentError('Give a time with its unit, such as 20ms, 1.5s or 300us.');
  return Number(amount) * MS_PER_UNIT[unit];
}

/** Values separated by commas or spaces, or given by repeating the flag. */
export function listOf<Value>(parse: (text: string) => Value): (text: string, earlier?: Value[]) => Value[] {
  return (text, earlier = []) => [...earlier, ...text.split(',').map((item) => parse(item.trim()))];
}

/** Gathers a flag that may be repeated. */
export function collect(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
}
