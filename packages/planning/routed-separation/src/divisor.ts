/** The greatest common divisor, or 1. Dividing by it keeps a program's numbers small. */
export function commonDivisor(values: Iterable<number>): number {
  let divisor = 0;
  for (const value of values) for (let rest = value; rest > 0; ) [divisor, rest] = [rest, divisor % rest];
  return divisor || 1;
}
