import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { kafkaFromJson } from '../src/kafka/json.js';
import { scanKafka } from '../src/kafka/scan.js';

const PIECES = [
  '',
  ' ',
  '"',
  ',',
  ']',
  '}',
  '-',
  '0',
  '7',
  '.5',
  'null',
  '\\u0061',
  '"x":1,',
  '"leader":-1,',
  '"isr":[],',
];
const edits = fc.array(fc.tuple(fc.noBias(fc.nat()), fc.nat(2), fc.constantFrom(...PIECES)), { maxLength: 2 });

test.each(['kafka-kcat.json', 'kafka-with-isr.json', 'kafka-rf1.json'])(
  'a scan of %s, however damaged, gives what a parse does, or gives up',
  (name) => {
    const sample = JSON.stringify(JSON.parse(readFileSync(new URL(`exports/${name}`, import.meta.url), 'utf8')));
    const outcome = (read) => {
      try {
        return read();
      } catch (error) {
        return error.message;
      }
    };
    let scans = 0;
    const property = fc.property(edits, (changes) => {
      const text = changes.reduce(
        (now, [pick, cut, piece]) => now.slice(0, pick % now.length) + piece + now.slice((pick % now.length) + cut),
        sample,
      );
      const scanned = outcome(() => scanKafka(text));
      if (scanned === undefined || typeof scanned === 'string') return;
      scans += changes.length > 0 ? 1 : 0;
      expect(scanned).toEqual(kafkaFromJson(JSON.parse(text)));
    });
    fc.assert(property, { numRuns: 3000 });
    expect(scans).toBeGreaterThan(50);
  },
);
