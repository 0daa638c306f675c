import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FORBIDDEN, RuleBook } from '../src/rules.js';
import { firstFit } from '../src/search/first-fit.js';
import { Table } from '../src/search/table.js';

const [BLOCKS, WAVES, LIMIT] = [7, 3, 6];
const block = fc.nat(BLOCKS - 1);
const items = fc.array(
  fc
    .record({
      held: fc.uniqueArray(fc.tuple(block, fc.integer({ min: 1, max: 2 })), { selector: ([holder]) => holder }),
      slack: fc.integer({ min: 1, max: 4 }),
      weight: fc.constantFrom(FORBIDDEN, 1, 2),
    })
    .filter(({ held, slack, weight }) => weight !== FORBIDDEN || held.every(([, copies]) => copies <= slack)),
  { maxLength: 3 },
);

function rulesOf(list) {
  const book = new RuleBook(BLOCKS, LIMIT);
  for (const { held, slack, weight } of list)
    book.add(
      held.map(([holder]) => holder),
      held.map(([, copies]) => copies),
      slack,
      weight,
    );
  return book.rules;
}

const lostBy = (list, wave) =>
  list.filter(
    ({ held, slack }) => held.reduce((sum, [holder, copies]) => sum + (wave.includes(holder) ? copies : 0), 0) > slack,
  );
const lossOf = (list, wave) => lostBy(list, wave).reduce((sum, { weight }) => sum + Math.max(0, weight), 0);
const breaks = (list, wave) => lostBy(list, wave).some(({ weight }) => weight === FORBIDDEN);

test('after any moves, the table says what counting afresh does', () => {
  const moves = fc.array(fc.tuple(block, fc.integer({ min: -1, max: WAVES - 1 })), { size: 'medium' });
  const property = fc.property(items, moves, (list, steps) => {
    const table = new Table(rulesOf(list), WAVES);
    for (const [at, step] of steps.entries()) {
      table.move(...step);
      if (at % 3 === 0) table.stress();
    }
    const waves = Array.from(table.size, (_, wave) =>
      [...table.waveOf.keys()].filter((each) => table.waveOf[each] === wave),
    );
    expect([...table.loss]).toEqual(waves.map((wave) => lossOf(list, wave)));
    expect([table.total > 0, table.clashingCount > 0]).toEqual(Array(2).fill(waves.some((wave) => breaks(list, wave))));
    for (const [index, wave] of waves.entries()) {
      for (let other = 0; other < BLOCKS && !breaks(list, wave); other++)
        if (!wave.includes(other)) expect(table.admits(other, index, BLOCKS)).toBe(!breaks(list, [...wave, other]));
    }
  });
  fc.assert(property, { numRuns: 1000 });
});

test('first fit puts each block in the first wave that stays safe', () => {
  const heavier = items.map((list) =>
    list.map((item) => ({ ...item, weight: item.weight === FORBIDDEN ? FORBIDDEN : 2 * item.weight })),
  );
  const property = fc.property(heavier, fc.integer({ min: 1, max: BLOCKS }), (list, maxSize) => {
    const order = Array.from({ length: BLOCKS }, (_, each) => each);
    const expected = [];
    for (const each of order) {
      const open = expected.find(
        (wave) => wave.length < maxSize && !breaks(list, [...wave, each]) && lossOf(list, [...wave, each]) <= LIMIT,
      );
      if (open) open.push(each);
      else expected.push([each]);
    }
    expect(firstFit(rulesOf(list), order, maxSize)).toEqual(expected);
  });
  fc.assert(property, { numRuns: 1000 });
});
