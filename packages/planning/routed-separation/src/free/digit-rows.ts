// The solver rounds large sizes up, so a selection can fall a hair short. Long addition states "the sizes reach
// `wanted`" exactly in small numbers: a row for each digit, and a whole column for each carry. A carry can be -1, and
// columns start at 0, so each holds its carry plus 1.
import type { Row } from '@servicecut/solver';

const BASE = 2 ** 12;
/** Five digits hold any safe integer. */
export const CARRIES = 4;

const digitOf = (value: number, place: number): number => Math.floor(value / BASE ** place) % BASE;

/** Column i says whether `sizes[i]` counts, and the carries are the columns from `firstCarry`. */
export function digitRows(sizes: readonly number[], wanted: number, firstCarry: number): Row[] {
  return Array.from({ length: CARRIES + 1 }, (_, place) => {
    const columns = [...sizes.keys()].filter((column) => digitOf(sizes[column], place) > 0);
    const values = columns.map((column) => digitOf(sizes[column], place));
    let lower = digitOf(wanted, place);
    const carry = (index: number, value: number): void => {
      columns.push(firstCarry + index);
      values.push(value);
      lower += value;
    };
    if (place > 0) carry(place - 1, 1);
    if (place < CARRIES) carry(place, -BASE);
    return { columns, values, lower };
  });
}

/** The values of the carry columns when these sizes count. */
export function carriesOf(sizes: readonly number[], wanted: number): number[] {
  let carry = 0;
  return Array.from({ length: CARRIES }, (_, place) => {
    carry = Math.floor(sizes.reduce((sum, size) => sum + digitOf(size, place), carry - digitOf(wanted, place)) / BASE);
    return carry + 1;
  });
}
