import { createReferenceAccumulator } from '@servicecut/replay-monoid';
import { expect, test } from 'vitest';
import { checksumOf, FIRST_WORD, KNOWN_ANSWERS } from '../src/known-answers.js';
import { TOTAL } from '../src/layout.js';

test.each(KNOWN_ANSWERS)('known answer %# is what the reference gives', async ({ scenario, interval, checksum }) => {
  const summary = await createReferenceAccumulator().accumulate(scenario, interval);
  const { packets, bytes, zeroParents, fingerprintSum, fingerprintXor, packetImpact, byteImpact } = summary;
  const withBank = byteImpact.map((word) => word + FIRST_WORD);
  const words = [packets, bytes, zeroParents, 0n, fingerprintSum, 0n, ...packetImpact, ...withBank];
  const ledger = BigUint64Array.from(words, (word) => word + FIRST_WORD);
  ledger[TOTAL.xor] ^= fingerprintXor;
  expect(checksumOf(ledger).toString(16)).toBe(checksum.toString(16));
  expect(summary.oneParent).toBeGreaterThan(1000n);
  expect(zeroParents).toBeGreaterThan(1000n);
});

test('any changed bit changes the checksum, except in the saved updates', () => {
  const ledger = BigUint64Array.from({ length: 10 }, (_, at) => BigInt(at));
  for (let at = 0; at < ledger.length; at++) {
    for (let bit = 0n; bit < 64n; bit++) {
      expect(checksumOf(ledger.with(at, ledger[at] ^ (1n << bit))) === checksumOf(ledger)).toBe(at === TOTAL.saved);
    }
  }
});
