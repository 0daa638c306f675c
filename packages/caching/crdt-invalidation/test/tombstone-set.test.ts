import fc from 'fast-check';
import { expect, test } from 'vitest';
import { TombstoneSet } from '../src/tombstone-set.js';

const names = fc.array(fc.tuple(fc.constantFrom(...'abcdef'), fc.integer({ min: 1, max: 20 })), { size: 'large' });

test('within its bounds it is a plain set', () => {
  fc.assert(
    fc.property(names, (added) => {
      const set = new TombstoneSet({ writers: 6, runs: 10 });
      const naive = new Set();
      for (const name of added) expect(set.add(...name)).toBe(naive.size < naive.add(`${name}`).size);
    }),
  );
});

test('past its bounds it forgets, and still never takes a new tombstone for an old one', () => {
  let forgotten = 0;
  fc.assert(
    fc.property(names, (added) => {
      const set = new TombstoneSet({ writers: 2, runs: 2 });
      const naive = new Set();
      for (const name of added) {
        const fresh = set.add(...name);
        if (naive.size < naive.add(`${name}`).size) expect(fresh).toBe(true);
        else if (fresh) forgotten++;
      }
    }),
  );
  expect(forgotten).toBeGreaterThan(0);
});

test('a writer that stays active is remembered while others come and go', () => {
  const set = new TombstoneSet({ writers: 4 });
  set.add('steady', 1);
  for (let visitor = 0; visitor < 100; visitor++) {
    set.add(`visitor ${visitor}`, 1);
    if (visitor % 3 === 0) expect(set.add('steady', 1)).toBe(false);
  }
});
