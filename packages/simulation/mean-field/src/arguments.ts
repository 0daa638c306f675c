import { badArgument } from '@servicecut/errors';

export function checkWhole(place: string, value: number, least: number): void {
  if (!Number.isSafeInteger(value) || value < least) {
    throw badArgument(place, `a whole number of at least ${least}`, value);
  }
}

export function isNonNegative(value: number): boolean {
  return Number.isFinite(value) && value >= 0;
}
