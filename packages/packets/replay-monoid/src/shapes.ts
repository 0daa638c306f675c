import { rule, type Shape } from '@servicecut/errors/internal';

/** What decides which blocks are resident, and what decides the routes. */
export const RESIDENCY: Record<string, Shape> = { blocks: 'numeric', resident: 'numeric', seed: 'bigint' };
export const ROUTES: Record<string, Shape> = { blocks: 'numeric', redundancy: 'numeric', seed: 'bigint' };
export const SCENARIO: Record<string, Shape> = { ...RESIDENCY, ...ROUTES };
export const INTERVAL: Record<string, Shape> = { from: 'bigint', packets: 'bigint' };

export const COUNTS: Shape = rule(
  'a BigUint64Array',
  (value) => value instanceof BigUint64Array || typeof (value as unknown[] | undefined)?.[0] === 'bigint',
);
export const TOTALS: Record<string, Shape> = {
  bytes: 'bigint',
  zeroParents: 'bigint',
  fingerprintXor: 'bigint',
  fingerprintSum: 'bigint',
  packetImpact: COUNTS,
  byteImpact: COUNTS,
};
