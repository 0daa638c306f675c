import { scanMissRatio } from '@servicecut/mean-field';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { bisect } from './oracle.js';

test('the curve is the one that Lambert W gives', () => {
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 4999 }), (capacity) => {
      const b = 5000 / capacity;
      const w = bisect(-1, 0, (x) => x * Math.exp(x) > -b * Math.exp(-b));
      expect(scanMissRatio({ objects: 5000, capacity })).toBeCloseTo(1 + w / b, 10);
    }),
  );
});

test('a loop that is one key too long misses twice a lap, and one that fits never does', () => {
  expect(1e9 * scanMissRatio({ objects: 1e9, capacity: 1e9 - 1 })).toBeCloseTo(2, 4);
  expect(scanMissRatio({ objects: 10, capacity: 10 })).toBe(0);
});
