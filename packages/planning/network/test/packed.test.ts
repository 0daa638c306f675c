import fc from 'fast-check';
import { expect, test } from 'vitest';
import { arbitraryNetwork } from '../../../../tooling/testing/arbitrary-networks.js';
import { withOddIds } from '../../../../tooling/testing/json-styles.js';
import { seededIntegers } from '../../../../tooling/testing/random.js';
import { tiered } from '../../../../tooling/testing/shapes.js';
import { createNetwork, networkText, toNetworkFile } from '../src/index.js';
import {
  findIds,
  idAt,
  PackedIds,
  packedIdsOf,
  plainBytesIn,
  scaleToUnits,
  withChanges,
  withPackedIds,
} from '../src/internal.js';

test('any text is packed and comes back the same', () => {
  const unit = fc.oneof(fc.nat(0x82), fc.nat(0xffff)).map((code) => String.fromCharCode(code));
  fc.assert(
    fc.property(fc.array(fc.string({ unit })), (some) => {
      const ids = [...some, some.join('').repeat(100)];
      const packed = packedIdsOf({ ids });
      expect(ids.map((_, index) => packed.at(index))).toEqual(ids);
    }),
  );
});

test('the plain bytes of a word end at any byte that JSON or UTF-8 treats specially', () => {
  for (let byte = 0; byte < 256; byte++) {
    const isPlain = byte < 0x80 && JSON.stringify(String.fromCharCode(byte)).length === 3;
    for (const other of [0x20, 0x23, 0x5d, 0x7f])
      for (let place = 0; place < 4; place++) {
        const word = Buffer.alloc(4, other).fill(byte, place, place + 1);
        expect(plainBytesIn(word.readInt32BE())).toBe(isPlain ? 4 : place);
      }
  }
});

test('many packed ids make no strings until `ids` is read, and are then plain data', () => {
  const ids = Array.from({ length: 3000 }, (_, index) => `é${index}`);
  const packed = packedIdsOf({ ids });
  let made = 0;
  packed.at = (index) => {
    made++;
    return PackedIds.prototype.at.call(packed, index);
  };
  const part = withChanges(withPackedIds(packed, { a: 1, b: 1 }), { b: 2 });
  expect(idAt(part, 7)).toBe('é7');
  expect([...findIds(part, ['é2999', 'nobody', 5, 'é3'])]).toEqual([
    ['é3', 3],
    ['é2999', 2999],
  ]);
  expect(made).toBeLessThan(10);
  for (const copy of [{ ...part }, structuredClone(part), JSON.parse(JSON.stringify(part))])
    expect(copy).toStrictEqual({ ids, a: 1, b: 2 });
  expect(part.ids).toBe(part.ids);
  expect(idAt({ ...part, ids: ['renamed'] }, 0)).toBe('renamed');
});

function slowText(network) {
  const fields = Object.entries(toNetworkFile(network)).map(([name, value]) =>
    Array.isArray(value) && name !== 'origin'
      ? `"${name}": [${value.map((entry) => `\n    ${JSON.stringify(entry)}`).join(',')}\n  ]`
      : `"${name}": ${JSON.stringify(value)}`,
  );
  return `{\n  ${fields.join(',\n  ')}\n}\n`;
}

test('the text of a network is that of its entries, one a line', () => {
  fc.assert(
    fc.property(arbitraryNetwork(), fc.integer(), (file, seed) => {
      const below = seededIntegers(seed);
      file.locations[0].label = 'l1';
      file.locations.at(-1).block = undefined;
      file.blocks = [{ id: file.locations[0].block ?? 'n0', cost: [1, 0.125, 1e14, 2 ** 31, 1e9, 1e-7][below(6)] }];
      const network = createNetwork(withOddIds(file, below));
      expect([...networkText(network)].join('')).toBe(slowText(network));
    }),
  );
  const large = tiered(5000);
  large.demands[9].id = '東'.repeat(200_000);
  expect([...networkText(createNetwork(large))].join('')).toBe(slowText(createNetwork(large)));
});

test('decimals are scaled to the fewest places that hold them all', () => {
  fc.assert(
    fc.property(fc.array(fc.nat(2 ** 31), { minLength: 1 }), fc.integer({ min: 1, max: 20 }), (some, decimals) => {
      const units = [...some, 7];
      const values = Float64Array.from(units, (unit) => Number(`${unit}e-${decimals}`));
      expect(scaleToUnits(values, 'size', String)).toEqual({ units: Float64Array.from(units), decimals });
    }),
  );
});
