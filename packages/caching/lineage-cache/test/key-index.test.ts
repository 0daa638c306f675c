import fc from 'fast-check';
import { test } from 'vitest';
import { KeyIndex } from '../src/store/key-index.js';

test('the key index finds what a Map does, through growth and deletion, for short keys and long', () => {
  const keys = Array.from({ length: 120 }, (_, at) =>
    at % 10 === 0 ? `${at}`.padEnd(60, '.') : `${at}`.replace(/^1$/, ''),
  );
  fc.assert(
    fc.property(fc.array(fc.noBias(fc.nat(119)), { maxLength: 400, size: 'max' }), (picks) => {
      const [index, map, free] = [new KeyIndex(), new Map(), []];
      return picks.every((pick) => {
        const key = keys[pick];
        if (map.has(key)) {
          index.delete(map.get(key));
          free.push(map.get(key));
          map.delete(key);
        } else index.claim(key, map.set(key, free.pop() ?? map.size).get(key));
        return keys.every((each) => index.placeOf(each) === (map.get(each) ?? -1));
      });
    }),
  );
});
